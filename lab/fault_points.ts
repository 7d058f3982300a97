// The places in a run where a fault could be injected, each as the rule that would do it.

import { SIGKILL } from "../abi/signals.ts";
import type { Injection } from "../kernel/inject/injection.ts";
import { CANNOT_FAIL, type InjectionRule } from "../kernel/inject/rule.ts";
import type { Process } from "../kernel/process/process.ts";
import type { Chooser } from "../kernel/scheduling/chooser.ts";
import type { Word } from "../kernel/traps/context.ts";
import { decodeArguments } from "../kernel/traps/syscall.ts";
import { Relay } from "./relay.ts";

/**
 * A kind of fault: an error that a correct call can meet; a frame that cannot be had; a kill at a
 * call.
 */
export type FaultKind = "errors" | "frames" | "kills";

/** Every kind. */
export const FAULT_KINDS: readonly FaultKind[] = ["errors", "frames", "kills"];

/** A chooser that tells of each fault point as the run reaches it. */
export class FaultPoints extends Relay {
  /** The calls so far, by thread and number. */
  readonly #calls = new Map<number, number>();
  #frames = 0;

  constructor(
    inner: Chooser,
    private readonly kinds: readonly FaultKind[],
    private readonly reached: (rule: InjectionRule, process: Process) => void,
  ) {
    super(inner);
  }

  override chooseInjections(process: Process, number: number, words: readonly Word[]): Injection[] {
    const { tid: pid, kernel } = process;
    const syscall = kernel.syscalls.get(number);
    if (syscall && !CANNOT_FAIL.includes(syscall.name)) {
      const key = pid * 1024 + number;
      const when = (this.#calls.get(key) ?? 0) + 1;
      this.#calls.set(key, when);
      const { name: call, transientErrors = [], canMeet } = syscall;
      const values = this.kinds.includes("errors") && decodeArguments(syscall, words);
      for (const error of transientErrors) {
        if (!values || canMeet?.(error, values, process) === false) continue;
        this.reached({ call, error, when, pid }, process);
      }
      if (this.kinds.includes("kills")) this.reached({ call, signal: SIGKILL, when, pid }, process);
    }
    return super.chooseInjections(process, number, words);
  }

  override failsFrame(process: Process): boolean {
    this.#frames++;
    if (this.kinds.includes("frames")) this.reached({ call: "frame", when: this.#frames }, process);
    return super.failsFrame(process);
  }
}
