// What --stats prints: a column for the whole machine, and one for each process.

import type { Figures, Resolution, Statistics } from "../../mod.ts";
import { inColumns } from "./columns.ts";
import { withCommas } from "./terminal.ts";

const MAX_PROCESSES = 6;

/** The table's text. */
export function statisticsTable(statistics: Statistics): string {
  const { processes, faultsByKind } = statistics;
  const shown = processes.length > 1 ? processes.slice(0, MAX_PROCESSES) : [];
  const row = (name: string, pick: (figures: Figures) => number): string[] => [
    name,
    ...[statistics, ...shown].map((figures) => withCommas(pick(figures))),
  ];
  const kinds = (Object.keys(faultsByKind) as Resolution[]).sort();
  const table = inColumns([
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
  ], 1);
  const rest = "there were more processes; --json has the first 1,000\n";
  return table + (processes.length > MAX_PROCESSES ? rest : "");
}
