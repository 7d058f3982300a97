// The pieces that a campaign's work is cut into. All are plain data, so a worker can take one.

import { requireRange } from "../../kernel/usage_error.ts";
import type { Plan } from "../director.ts";
import type { Sampler, Trial } from "../experiment.ts";
import type { Failure } from "../judge.ts";
import type { Subtree } from "../strategies/exhaustive.ts";
import type { Stop } from "../watchdog.ts";

/** One of several parts of a campaign, for separate CI jobs. */
export interface Shard {
  /** Which part, from 1. */
  index: number;
  /** Of how many. */
  count: number;
}

/** The one shard of a campaign that is not split. */
export const WHOLE: Shard = { index: 1, count: 1 };

/** Throws `UsageError` for a shard that does not exist. */
export function checkShard({ index, count }: Shard): void {
  requireRange("the number of shards", count, 1, 2 ** 16);
  requireRange("the shard", index, 1, count);
}

/** The runs numbered `start` up to `end` of a shard: samples, or the points of a sweep. */
export interface Span {
  readonly kind: Sampler | "sweep";
  readonly start: number;
  readonly end: number;
}

/** Work to be done. */
export type Job = Subtree | Span;

/** How the run at one point of a sweep ended. */
export interface Ending {
  readonly outcome: string;
  readonly failure?: Failure;
  readonly stop?: Stop;
}

/** What came of a while's work on a job. */
export interface Batch {
  runs: number;
  /** The plan of its last run, if that failed and so ends the search. */
  failing?: Plan;
  /** Set if the watchdog stopped its last run, and that ends the campaign. */
  stop?: Stop;
  /** Whether the bound on preemptions hid a schedule. */
  bounded: boolean;
  overflowed: boolean;
  sawSpin: boolean;
  /** One for each run of a sweep. */
  endings: Ending[];
  /** What is left of the job, in order. */
  rest: Job[];
}

/** A batch of no runs. */
export function newBatch(): Batch {
  return { runs: 0, bounded: false, overflowed: false, sawSpin: false, endings: [], rest: [] };
}

/** Whether no run may follow those of a batch. */
export function isFinal({ failing, stop }: Batch): boolean {
  return failing !== undefined || stop !== undefined;
}

/** Counts a run of a search, unless it was stopped before it could be judged. */
export function tally(batch: Batch, { failure, stop, plan, overflowed, sawSpin }: Trial): void {
  batch.stop = stop;
  if (stop && !failure) return;
  batch.runs++;
  batch.overflowed ||= overflowed;
  batch.sawSpin ||= sawSpin;
  if (failure) batch.failing = plan;
}

/** Calls `run` with each number of a span that belongs to the shard, while `goOn` allows. */
export function workThrough(
  span: Span,
  shard: Shard,
  goOn: (runs: number) => boolean,
  run: (index: number, batch: Batch) => void,
): Batch {
  const batch = newBatch();
  let start = span.start;
  while (start < span.end && !isFinal(batch) && goOn(batch.runs)) {
    run(start++ * shard.count + shard.index - 1, batch);
  }
  // A few pieces that should each take as long as this did, for other workers; then all the rest.
  for (let pieces = 4; start < span.end; pieces--) {
    const end = pieces > 0 ? Math.min(span.end, start + Math.max(1, batch.runs)) : span.end;
    batch.rest.push({ kind: span.kind, start, end });
    start = end;
  }
  return batch;
}
