// The pieces that a campaign's work is cut into. All are plain data, so a worker can take one.

import { requireRange } from "../../kernel/usage_error.ts";
import type { Failure } from "../judge.ts";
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

/** Some runs to make, each as its campaign describes it. */
export type Job = readonly unknown[];

/** How one of them ended. A campaign adds what else it needs to know. */
export interface Ending {
  readonly failure?: Failure;
  /** Set if the watchdog stopped it. */
  readonly stop?: Stop;
  /** Whether no run may follow it. */
  readonly isLast: boolean;
}

/** What came of a while's work on a job: the endings of its first runs. */
export type Batch = readonly Ending[];
