// What a search leaves out, even when it is complete.

import { MAX_EARLY_TIMERS } from "../director.ts";
import { SPIN_REPEATS } from "../spin_watch.ts";

/** Each completes "not searched: …". */
export const GAPS = {
  timers: "sleeps and timeouts that end while another process is late; add --timing",
  clock: "other readings of the clock, which the program looks at",
  manyTimers: `runs in which more than ${MAX_EARLY_TIMERS} timers fire early`,
  memoryOrder: "weak memory order; every thread saw every store at once",
  spins:
    `further laps of a loop that repeated itself ${SPIN_REPEATS} times, and was taken for a spin`,
  jumps: "other places for a signal to land, since its handler leaves by siglongjmp",
  forks: "other moments for a fork to copy what another thread is writing",
  frames: "which process is the first to touch a page, and so meets the lack of a frame",
  swap:
    "orders that change only which pages are in swap; those matter if the program looks at that, or if swap fails",
  allocations:
    "single calls of malloc, since no symbol says where it is; memory ran out for good instead, wherever the heap grew",
  variables:
    "orders that matter only if processes share JavaScript variables; --strategy bounded tries those",
  size: "the later part of a run that was too large to keep",
} as const;

/** The name of one. */
export type Gap = keyof typeof GAPS;

/** Those that leave out schedules, so that the search is not complete. */
export const SCHEDULE_GAPS: readonly Gap[] = ["manyTimers", "size"];

/** The same for a search that ended before it was complete. */
export const BEYOND_BUDGET = "the other schedules; --runs or --time gives a larger budget";
/** And for one shard of several. */
export const OTHER_SHARDS = "the schedules that fall to the other shards";
