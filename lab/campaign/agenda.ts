// An ordered list of jobs. They may be done in any order and at once, but their results count in
// the list's order; so what a campaign finds does not depend on how many workers it has.

import { type Batch, isFinal, type Job, newBatch } from "./batch.ts";

/** How far ahead of the first unfinished job others may be started. */
const LOOKAHEAD = 512;

/** A job, from when it is listed until its result has counted. */
export interface Entry {
  readonly job: Job;
  taken?: true;
  result?: Batch | Error;
}

/** One stage of a campaign. It ends with its jobs, its budget, or the first run that fails or is stopped. */
export class Agenda {
  /** The sum of the results that have counted. */
  readonly total: Batch = newBatch();
  readonly #entries: Entry[];
  #overBudget = false;
  /** Whether it is too late to start a job. */
  #isClosed = false;

  /** @param isLate Whether the time is up, given the runs that have counted. */
  constructor(
    job: Job,
    private readonly maxRuns: number,
    private readonly isLate: (runs: number) => boolean = () => false,
  ) {
    this.#entries = [{ job }];
  }

  /** Whether every run of every job was made and counted. */
  get exhausted(): boolean {
    return this.#entries.length === 0 && !this.#overBudget && !isFinal(this.total);
  }

  get isOver(): boolean {
    if (this.#entries.length === 0 || isFinal(this.total) || this.runsLeft <= 0) return true;
    this.#isClosed ||= this.isLate(this.total.runs);
    // A job that is still out may be late because it hangs, which is worth hearing of.
    return this.#isClosed && this.#entries.every(({ taken, result }) => !taken || result);
  }

  get runsLeft(): number {
    return this.maxRuns - this.total.runs;
  }

  /** The earliest job that nobody has. */
  take(): Entry | undefined {
    const index = this.#entries.findIndex(({ taken }) => !taken);
    if (this.#isClosed || index < 0 || index >= LOOKAHEAD) return undefined;
    return Object.assign(this.#entries[index], { taken: true });
  }

  /** Takes a job's result. An error is thrown only once its turn has come. */
  finish(entry: Entry, result: Batch | Error): void {
    const entries = this.#entries;
    entry.result = result;
    if (!(result instanceof Error)) {
      entries.splice(entries.indexOf(entry) + 1, 0, ...result.rest.map((job) => ({ job })));
    }
    while (entries[0]?.result && !isFinal(this.total) && this.runsLeft > 0) {
      this.#count(entries.shift()!.result!);
    }
    if (!this.#isClosed || isFinal(this.total)) return;
    // The jobs ahead of it will never be done now, so bad news counts out of its turn.
    const bad = entries.find(({ result }) => isBadNews(result));
    if (bad) this.#count(entries.splice(entries.indexOf(bad), 1)[0].result!);
  }

  #count(result: Batch | Error): void {
    if (result instanceof Error) throw result;
    const { total } = this;
    this.#overBudget = result.runs > this.runsLeft;
    total.runs += Math.min(result.runs, this.runsLeft);
    if (this.#overBudget) return;
    total.failing = result.failing;
    total.stop = result.stop;
    total.bounded ||= result.bounded;
    total.overflowed ||= result.overflowed;
    total.sawSpin ||= result.sawSpin;
    for (const ending of result.endings) total.endings.push(ending);
  }
}

function isBadNews(result: Entry["result"]): boolean {
  if (!result || result instanceof Error) return false;
  return result.failing !== undefined || result.stop?.wasOnCourse === false;
}
