import type { Resolution } from "./page_fault.ts";

/** What the MMU and the page-fault handler have done for one thread. */
export class MemoryCounts {
  /** The page faults, by how each ended. */
  readonly faults: Partial<Record<Resolution, number>> = {};
  /** Those of them that read a page from swap. */
  majorFaults = 0;
  evictions = 0;
  swapIns = 0;
  swapOuts = 0;
  tlbHits = 0;
  tlbMisses = 0;
}
