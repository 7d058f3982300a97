// Notices a process that spins: one that only repeats its recent steps, with the same results,
// while nobody else changes anything. A polling loop, a spin lock and a retry loop all look so.

import type { Process } from "../kernel/process/process.ts";
import type { Step } from "../kernel/scheduling/chooser.ts";
import { hashStep } from "./hash_step.ts";
import { Relay } from "./relay.ts";

/** This many repeats in a row are a spin. */
export const SPIN_REPEATS = 64;
/** The longest loop that is recognised, in different steps. */
const WINDOW = 16;
/** When everyone has repeated this often, only a timer can help. */
const REPEATS_BEFORE_SKIP = 1000;

interface History {
  readonly recent: number[];
  repeats: number;
  /** The `#changes` that `repeats` counts from. */
  since: number;
}

/** A chooser that knows who spins, and lets time pass when everyone does. */
export class SpinWatch extends Relay {
  readonly #histories = new Map<Process, History>();
  /** Counts the new steps that another process could notice. */
  #changes = 0;

  /** How many steps in a row a process has repeated. */
  protected repeats(process: Process): number {
    const history = this.#histories.get(process);
    return history?.since === this.#changes ? history.repeats : 0;
  }

  protected spins(process: Process): boolean {
    return this.repeats(process) >= SPIN_REPEATS;
  }

  override observe(process: Process, step: Step): void {
    super.observe(process, step);
    let history = this.#histories.get(process);
    if (!history) this.#histories.set(process, history = { recent: [], repeats: 0, since: 0 });
    const hash = hashStep(process, step);
    const repeated = history.recent.includes(hash);
    history.repeats = repeated ? this.repeats(process) + 1 : 0;
    if (!repeated && history.recent.push(hash) > WINDOW) history.recent.shift();
    if (!repeated && step.kind !== "load") this.#changes++;
    history.since = this.#changes;
    if (process.hasEnded) this.#histories.delete(process);
  }

  override skipsTime(ready: readonly Process[], current: Process | undefined): boolean {
    const idle = (process: Process): boolean => this.repeats(process) >= REPEATS_BEFORE_SKIP;
    if (!current || !idle(current) || !ready.every(idle)) return false;
    this.#changes++;
    return true;
  }
}
