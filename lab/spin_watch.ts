// Notices a thread that spins: one that only repeats its recent steps, with the same results,
// while nobody else changes anything. A polling loop, a spin lock and a retry loop all look so.

import type { Step, Task } from "../kernel/scheduling/chooser.ts";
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
  readonly #histories = new Map<Task, History>();
  /** Counts the new steps that another thread could notice. */
  #changes = 0;
  /** The steps heard of. */
  observed = 0;

  /** How many steps in a row a thread has repeated. */
  repeats(task: Task): number {
    const history = this.#histories.get(task);
    return history?.since === this.#changes ? history.repeats : 0;
  }

  protected spins(task: Task): boolean {
    return this.repeats(task) >= SPIN_REPEATS;
  }

  override observe(task: Task, step: Step): void {
    super.observe(task, step);
    let history = this.#histories.get(task);
    if (!history) this.#histories.set(task, history = { recent: [], repeats: 0, since: 0 });
    const hash = hashStep(step);
    const repeated = history.recent.includes(hash);
    history.repeats = repeated ? this.repeats(task) + 1 : 0;
    if (!repeated && history.recent.push(hash) > WINDOW) history.recent.shift();
    if (!repeated && step.kind !== "load") this.#changes++;
    history.since = this.#changes;
    this.observed++;
    if (task.hasEnded) this.#histories.delete(task);
  }

  override skipsTime(ready: readonly Task[], current: Task | undefined): boolean {
    const idle = (task: Task): boolean => this.repeats(task) >= REPEATS_BEFORE_SKIP;
    if (!current || !idle(current) || !ready.every(idle)) return false;
    this.#changes++;
    return true;
  }
}
