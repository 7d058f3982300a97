import type { Resolution } from "./page_fault.ts";

/** What has been done for one thread; or the sum for several. */
export class Counts {
  /** The page faults, by how each ended. */
  readonly faults: Partial<Record<Resolution, number>> = {};
  /** Those of them that read a page from swap. */
  majorFaults = 0;
  evictions = 0;
  swapIns = 0;
  swapOuts = 0;
  tlbHits = 0;
  tlbMisses = 0;
  /** How often it has left the processor: because it had to wait, and although it could have gone on. */
  waits = 0;
  preemptions = 0;
}
