// What `sweep` and `explore` have in common, and how one runs without workers.

import type { RunOptions } from "../subject.ts";
import type { Agenda } from "./agenda.ts";
import type { Batch, Ending, Job, Shard } from "./batch.ts";

/** How long one piece of work lasts, in milliseconds, so that progress and Ctrl-C are prompt. */
export const SLICE = 25;

/** The options of both kinds of campaign. The step limit is 1,000,000 unless given. */
export interface CampaignOptions extends RunOptions {
  /** Does only one part of the work. */
  shard?: Shard;
  /** The most faults in one run: 1, the default; or 2, which fails the error paths as well. */
  depth?: number;
  /** Whether a warning is a finding. For `explore`, so is a data race. */
  strict?: boolean;
}

/** A search, as stages that someone else works through. */
export interface Campaign<Result> {
  /** Yields each stage, and is resumed when that is over; with `true` if it must end now. */
  stages(): Generator<Agenda, Result, boolean>;
  /** Makes one of an agenda's runs. A copy of the campaign in a worker gives the same. */
  perform(run: unknown): Ending;
  /** The runs that it expects to make at most. */
  readonly plannedRuns: number;
  /** When its time began to count, if it has a limit; as `hostTime` has it. */
  readonly start?: number;
}

/** Works on a job for a moment. */
export function performSlice(campaign: Campaign<unknown>, job: Job): Batch {
  const end = performance.now() + SLICE;
  const batch: Ending[] = [];
  for (const run of job) {
    const ending = campaign.perform(run);
    batch.push(ending);
    if (ending.isLast || performance.now() >= end) break;
  }
  return batch;
}

/** Works on an agenda's first job for a moment. */
export function advance(campaign: Campaign<unknown>, agenda: Agenda): void {
  const entry = agenda.take()!;
  agenda.finish(entry, performSlice(campaign, entry.job));
}

/** Runs a campaign to its end in this thread. */
export function runHere<Result>(campaign: Campaign<Result>): Result {
  const stages = campaign.stages();
  for (let stage = stages.next(false);; stage = stages.next(false)) {
    if (stage.done) return stage.value;
    while (!stage.value.isOver) advance(campaign, stage.value);
  }
}
