// A run's counts as a table: a column for the whole machine, and one for each process.

import type { Figures, Statistics } from "../kernel/report/statistics.ts";
import type { Resolution } from "../mm/page_fault.ts";

/** How many processes get a column. */
export const MAX_COLUMNS = 6;

/** The rows of the table, the headings first. A name that starts with spaces is part of the count above. */
export function statisticsRows(statistics: Statistics): (string | number)[][] {
  const { processes, faultsByKind } = statistics;
  const shown = processes.length > 1 ? processes.slice(0, MAX_COLUMNS) : [];
  const row = (name: string, pick: (figures: Figures) => number): (string | number)[] => [
    name,
    ...[statistics, ...shown].map(pick),
  ];
  const kinds = (Object.keys(faultsByKind) as Resolution[]).sort();
  return [
    ["", "in all", ...shown.map(({ pid }) => `pid ${pid}`)],
    row("page faults", ({ pageFaults }) => pageFaults),
    ...kinds.map((kind) => row(`  ${kind}`, ({ faultsByKind }) => faultsByKind[kind] ?? 0)),
    row("major faults", ({ majorFaults }) => majorFaults),
    row("evictions", ({ evictions }) => evictions),
    row("swap-ins", ({ swapIns }) => swapIns),
    row("swap-outs", ({ swapOuts }) => swapOuts),
    row("TLB hits", ({ tlbHits }) => tlbHits),
    row("TLB misses", ({ tlbMisses }) => tlbMisses),
    row("switches", ({ switches }) => switches),
    row("  preemptions", ({ preemptions }) => preemptions),
    row("peak frames", ({ peakFrames }) => peakFrames),
  ];
}
