// Adds up the counts of threads.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Usage } from "../../abi/structs.ts";
import { Counts } from "../../mm/counts.ts";
import type { Resolution } from "../../mm/page_fault.ts";
import type { Figures } from "../report/statistics.ts";

/** The counts of several threads, and the most pages that one of them had in RAM. */
export class Total {
  readonly counts: Counts = new Counts();
  peakFrames = 0;

  add(counts: Counts, peakFrames: number = 0): this {
    const sum = this.counts;
    for (const kind in counts.faults) {
      const resolution = kind as Resolution;
      sum.faults[resolution] = (sum.faults[resolution] ?? 0) + counts.faults[resolution]!;
    }
    sum.majorFaults += counts.majorFaults;
    sum.evictions += counts.evictions;
    sum.swapIns += counts.swapIns;
    sum.swapOuts += counts.swapOuts;
    sum.tlbHits += counts.tlbHits;
    sum.tlbMisses += counts.tlbMisses;
    sum.waits += counts.waits;
    sum.preemptions += counts.preemptions;
    this.peakFrames = Math.max(this.peakFrames, peakFrames);
    return this;
  }

  join({ counts, peakFrames }: Total): this {
    return this.add(counts, peakFrames);
  }

  /** As a report has them. */
  figures(): Figures {
    const { counts, counts: { faults }, peakFrames } = this;
    return {
      pageFaults: Object.values(faults).reduce((sum, count) => sum + count, 0),
      faultsByKind: { ...faults },
      majorFaults: counts.majorFaults,
      evictions: counts.evictions,
      swapIns: counts.swapIns,
      swapOuts: counts.swapOuts,
      tlbHits: counts.tlbHits,
      tlbMisses: counts.tlbMisses,
      switches: counts.waits + counts.preemptions,
      preemptions: counts.preemptions,
      peakFrames,
    };
  }

  /** As `getrusage` has them. */
  usage(): Usage {
    const { pageFaults, majorFaults, switches, preemptions, peakFrames } = this.figures();
    return {
      maxrss: peakFrames * PAGE_SIZE / 1024,
      minflt: pageFaults - majorFaults,
      majflt: majorFaults,
      nvcsw: switches - preemptions,
      nivcsw: preemptions,
    };
  }
}
