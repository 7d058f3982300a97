// Finds the pairs of steps in a run that could have come in the other order.
//
// One step happens before another if they are of one thread, or conflict, or the first made the
// second's thread runnable; or if a chain of those leads from one to the other. Two steps are in a
// race if they conflict and no such chain lies between them. To reverse a race, go back to just
// before its first step, and run the later steps that do not happen after that one. A thread that
// can begin that sequence is one of its initials (Abdulla, Aronis, Jonsson and Sagonas, 2014).

import { countLeading } from "../../kernel/count_leading.ts";
import { CLOCK } from "../director.ts";
import { type Entry, History } from "./history.ts";
import type { StepGate, TraceStep } from "./trace.ts";

/** The most steps times threads that are looked at, since each step has a vector clock. */
const MAX_CLOCK_WORDS = 2 ** 24;

/** A race, by the indexes of its steps. */
export interface Reversal {
  readonly first: number;
  readonly second: number;
  /** The threads that could run in place of `first`. Those that lead to `second` come first. */
  readonly initials: readonly number[];
}

/**
 * The races of a run whose second step is at `from` or later; `undefined` if the run is too large.
 *
 * @param firesEarly Whether a timer can fire before its time.
 */
export function findReversals(
  steps: readonly TraceStep[],
  from: number,
  firesEarly: boolean,
): Reversal[] | undefined {
  // Nothing before the first choice could have been otherwise.
  const start = steps.findIndex(({ choice }) => choice);
  if (start < 0) return [];
  const threads = [...new Set(steps.map(({ thread }) => thread))];
  if ((steps.length - start) * threads.length > MAX_CLOCK_WORDS) return undefined;
  const order = new HappensBefore(steps, start, threads);
  for (let index = start; index < steps.length; index++) {
    order.add(index, index >= from, firesEarly);
  }
  return order.reversals;
}

class HappensBefore {
  readonly reversals: Reversal[] = [];
  readonly #history = new History();
  /** A row for each step, and a column for each thread: its last step that happens before, or is, that one. */
  readonly #clocks: Int32Array;
  readonly #columns: Map<number, number>;
  /** By column, the thread's steps so far. */
  readonly #stepsOf: number[][];
  /** For each step, the latest one that happens before it. */
  readonly #latestCauses: Int32Array;

  constructor(
    private readonly steps: readonly TraceStep[],
    private readonly start: number,
    private readonly threads: readonly number[],
  ) {
    this.#clocks = new Int32Array((steps.length - start) * threads.length).fill(-1);
    this.#columns = new Map(threads.map((thread, column) => [thread, column]));
    this.#stepsOf = threads.map(() => []);
    this.#latestCauses = new Int32Array(steps.length).fill(-1);
  }

  /** Puts the next step in its place. */
  add(index: number, looksForRaces: boolean, firesEarly: boolean): void {
    const step = this.steps[index];
    const { thread, uses, previous, enabler = -1, gate } = step;
    this.#follow(index, previous);
    this.#follow(index, enabler);
    // A timer that fires on time fires because all the earlier steps have been made.
    if (thread === CLOCK && !firesEarly) {
      for (const earlier of this.#stepsOf) this.#follow(index, earlier.at(-1) ?? -1);
    }

    const conflicts: Entry[] = [];
    for (const use of uses) this.#history.conflicts(use, conflicts);
    const opener = gate && this.#history.lastWrite(gate.object, gate.start);
    const races = gate ? this.#racesThroughGate(index, opener, gate) : [];
    conflicts.sort((one, other) => other.step - one.step);
    for (const { step: earlier } of conflicts) {
      if (this.#precedes(earlier, index)) continue;
      if (earlier !== opener?.step) races.push(earlier);
      this.#follow(index, earlier);
    }
    for (const first of looksForRaces ? races : []) {
      const causes = [previous, enabler, ...conflicts.map(({ step }) => step)];
      this.reversals.push({ first, second: index, initials: this.#initials(first, index, causes) });
    }

    const column = this.#columns.get(thread)!;
    this.#clocks[this.#row(index) + column] = index;
    this.#stepsOf[column].push(index);
    for (const use of step.stutters ? [] : uses) this.#history.add(use, index, thread);
  }

  /**
   * A step that waits cannot come before the write that let it go on. Its race is with the last
   * write before which it could have: for a lock, that is the last holder's taking it.
   */
  #racesThroughGate(
    index: number,
    opener: Entry | undefined,
    { start, end, needs }: StepGate,
  ): number[] {
    const races: number[] = [];
    for (let write = opener; write && !this.#precedes(write.step, index); write = write.earlier) {
      // Of one step's writes, the first knows what there was before the step.
      if (write.earlier?.step === write.step) continue;
      const isWhole = write.use.start === start && write.use.end === end;
      const had = isWhole && !this.steps[write.step].waits ? write.use.had : undefined;
      if (had === undefined || had >= needs) races.push(write.step);
      if (had !== undefined && had >= needs) break;
    }
    return races;
  }

  /** @param causes The steps that `second` comes directly after. */
  #initials(first: number, second: number, causes: readonly number[]): number[] {
    const initials: number[] = [];
    this.#stepsOf.forEach((indexes, column) => {
      const next = indexes[countLeading(indexes, (index) => index <= first)];
      if (next === undefined || this.#latestCauses[next] >= first) return;
      if (this.#precedes(next, second)) initials.unshift(this.threads[column]);
      else initials.push(this.threads[column]);
    });
    if (causes.every((cause) => cause <= first || this.#precedes(first, cause))) {
      initials.unshift(this.steps[second].thread);
    }
    return initials;
  }

  /** Notes that a step happens after another. */
  #follow(index: number, earlier: number): void {
    if (earlier < this.start) return;
    const clocks = this.#clocks;
    const [to, from] = [this.#row(index), this.#row(earlier)];
    for (let column = 0; column < this.threads.length; column++) {
      if (clocks[from + column] > clocks[to + column]) clocks[to + column] = clocks[from + column];
    }
    if (earlier > this.#latestCauses[index]) this.#latestCauses[index] = earlier;
  }

  #precedes(earlier: number, later: number): boolean {
    return this.#clocks[this.#row(later) + this.#columns.get(this.steps[earlier].thread)!] >=
      earlier;
  }

  #row(index: number): number {
    return (index - this.start) * this.threads.length;
  }
}
