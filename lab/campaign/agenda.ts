// An ordered list of runs. They may be made in any order and at once, but their endings count in
// the list's order; so what a campaign finds does not depend on how many workers it has.

import type { Batch, Ending, Job } from "./batch.ts";

/** How many jobs the runs are cut into at first, and what is left of a job that took too long. */
const PIECES = { first: 16, later: 4 };

/** A job, from when it is listed until its result has counted. */
export interface Entry {
  readonly job: Job;
  taken?: true;
  result?: Batch | Error;
}

/** One stage of a campaign. It ends with its runs, with its time, or with an ending that is the last. */
export class Agenda<End extends Ending = Ending> {
  /** Those that have counted. They are of the first runs, except perhaps for one that is the last. */
  readonly endings: End[] = [];
  readonly #entries: Entry[];
  /** Whether it is too late to start a job. */
  #isClosed = false;

  /** @param isLate Whether the time is up. */
  constructor(runs: Job, private readonly isLate: () => boolean = () => false) {
    this.#entries = cut(runs, PIECES.first);
  }

  get isOver(): boolean {
    if (this.#entries.length === 0 || this.#hasLast) return true;
    this.#isClosed ||= this.isLate();
    // A job that is still out may be late because it hangs, which is worth hearing of.
    return this.#isClosed && this.#entries.every(({ taken, result }) => !taken || result);
  }

  /** The earliest job that nobody has. */
  take(): Entry | undefined {
    const entry = this.#isClosed ? undefined : this.#entries.find(({ taken }) => !taken);
    return entry && Object.assign(entry, { taken: true });
  }

  /** Takes a job's result. An error is thrown only once its turn has come. */
  finish(entry: Entry, result: Batch | Error): void {
    const entries = this.#entries;
    entry.result = result;
    if (!(result instanceof Error)) {
      entries.splice(
        entries.indexOf(entry) + 1,
        0,
        ...cut(entry.job.slice(result.length), PIECES.later),
      );
    }
    while (entries[0]?.result && !this.#hasLast) {
      const next = entries.shift()!.result!;
      if (next instanceof Error) throw next;
      for (const ending of next) this.endings.push(ending as End);
    }
    if (!this.#isClosed || this.#hasLast) return;
    // The jobs ahead of it will never be done now, so bad news counts out of its turn.
    const bad = entries.flatMap(({ result = [] }) => result instanceof Error ? [] : result)
      .find(({ isLast, failure, stop }) => isLast && (failure || !stop?.wasOnCourse));
    if (bad) this.endings.push(bad as End);
  }

  get #hasLast(): boolean {
    return this.endings.at(-1)?.isLast ?? false;
  }
}

function cut(runs: Job, pieces: number): Entry[] {
  const size = Math.ceil(runs.length / pieces);
  const entries: Entry[] = [];
  for (let start = 0; start < runs.length; start += size) {
    entries.push({ job: runs.slice(start, start + size) });
  }
  return entries;
}
