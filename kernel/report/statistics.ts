// The counts of a run, as its report has them.

import type { Resolution } from "../../mm/page_fault.ts";

/** A report has the counts of this many processes. */
export const MAX_COUNTED = 1000;

/** What memory and the scheduler did, for one process or for the whole machine. */
export interface Figures {
  /** The page faults of all kinds, with those that the kernel took in copying for a call. */
  pageFaults: number;
  /** The same by how each ended. A kind that never came is absent. */
  faultsByKind: Partial<Record<Resolution, number>>;
  /** The faults that read a page from swap. */
  majorFaults: number;
  /** The pages that were made to leave RAM. */
  evictions: number;
  /** The pages read from swap, by a fault or by a call such as `read`. */
  swapIns: number;
  /** The pages written to swap. The eviction of a clean page writes none. */
  swapOuts: number;
  /** The fetches, loads and stores whose page was in the TLB. */
  tlbHits: number;
  /** Those that had to walk the page table. */
  tlbMisses: number;
  /** How often a thread left the processor before its end. */
  switches: number;
  /** How many of those times it could have gone on. */
  preemptions: number;
  /** For a process, the most pages that it had in RAM at once. For the machine, the most frames in use, page tables included. */
  peakFrames: number;
}

/** The figures of one process. An eviction counts for the process that needed the frame. */
export interface ProcessFigures extends Figures {
  /** The process. */
  pid: number;
  /** The name of its last program. */
  program: string;
}

/** The figures of a run. */
export interface Statistics extends Figures {
  /** Those of its first 1,000 processes, the oldest first. */
  processes: ProcessFigures[];
}
