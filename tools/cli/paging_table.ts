// The result of `kernlet paging` as text: a table for people, and CSV for a spreadsheet.

import type { PagingRun } from "../../mod.ts";
import { inColumns } from "./columns.ts";
import { withCommas } from "./terminal.ts";

const CSV_FIGURES = ["pageFaults", "majorFaults", "evictions", "swapIns", "swapOuts"] as const;

/** The page faults, in a row for each size and a column for each policy; and what is worth a remark. */
export function pagingTable(runs: readonly PagingRun[]): string {
  const caveats = [...new Set(runs.flatMap(({ caveat }) => caveat ?? []))];
  const cell = ({ figures, caveat }: PagingRun): string =>
    (caveat ? `(${caveats.indexOf(caveat) + 1}) ` : "") + withCommas(figures.pageFaults);
  const bySize = Map.groupBy(runs, ({ resident }) => resident);
  const byPolicy = Map.groupBy(runs, ({ policy }) => policy);
  const table = inColumns([
    ["frames", ...byPolicy.keys()],
    ...[...bySize].map(([size, own]) => [withCommas(size), ...own.map(cell)]),
  ]);
  const remarks = [
    ...caveats.map((caveat, index) => `(${index + 1}) ${caveat}`),
    ...[...byPolicy.values()].flatMap(anomalyIn),
  ];
  return table + remarks.map((remark) => `${remark}\n`).join("");
}

/** The first place where one policy has more faults with more frames. Under `random` that is chance. */
function anomalyIn(own: readonly PagingRun[]): string[] {
  const runs = own.filter(({ caveat, policy }) => !caveat && policy !== "random");
  const place = runs.findIndex(({ figures }, index) =>
    index > 0 && figures.pageFaults > runs[index - 1].figures.pageFaults
  );
  if (place < 0) return [];
  const [fewer, { policy, resident }] = [runs[place - 1].resident, runs[place]];
  return [`Belady's anomaly: ${policy} has more faults with ${resident} frames than with ${fewer}`];
}

/** A line for each run. */
export function pagingCsv(runs: readonly PagingRun[]): string {
  const rows = runs.map(({ resident, policy, figures, caveat }) => [
    resident,
    policy,
    ...CSV_FIGURES.map((name) => figures[name]),
    caveat ? `"${caveat}"` : "",
  ]);
  const heading = ["resident", "policy", ...CSV_FIGURES, "caveat"];
  return [heading, ...rows].map((row) => `${row.join(",")}\n`).join("");
}
