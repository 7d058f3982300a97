// The running hash of a run's steps, which both recording and replay keep.

import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { Report } from "../../kernel/report/report.ts";
import type { Step, Task } from "../../kernel/scheduling/chooser.ts";
import { peek } from "../../mm/peek.ts";
import { hashStep, mix } from "../hash_step.ts";

/** Each of this many first steps leaves a mark, and after them one step in `STRIDE`. */
export const DENSE_STEPS = 65_536;
/** See `DENSE_STEPS`. */
export const STRIDE = 1024;
const HASHED_BYTES = 256;

/** The hash of a run so far. */
export class Trail {
  count = 0;
  #hash = 0;

  /** Adds a step. Returns its 16-bit mark, if it leaves one. */
  add(task: Task, step: Step): number | undefined {
    this.#hash = mix(mix(this.#hash, task.tid), hashStep(step));
    // A binary's private stores are not steps, so what it writes out stands for them.
    if (step.kind === "call" && step.number === SYSCALL_NUMBERS.write && step.result > 0) {
      const written = peek(
        task.space,
        Number(step.words[1]),
        Math.min(step.result, HASHED_BYTES),
      );
      this.#hash = written.reduce(mix, this.#hash);
    }
    this.count++;
    return this.count <= DENSE_STEPS || this.count % STRIDE === 0 ? this.#hash & 0xffff : undefined;
  }

  /** The hash of all steps, and of how the run ended. */
  end({ status, deaths, blocked }: Report): number {
    const ending = [status, blocked.length, ...deaths.flatMap(({ pid, signal }) => [pid, signal])];
    return ending.reduce(mix, this.#hash) >>> 0;
  }
}
