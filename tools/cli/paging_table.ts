// The result of `kernlet paging` as text: a table for people, and CSV for a spreadsheet.

import type { PagingRun } from "../../mod.ts";
import { inColumns } from "../wording/columns.ts";
import { withCommas } from "../wording/counted.ts";

const CSV_FIGURES = ["pageFaults", "majorFaults", "evictions", "swapIns", "swapOuts"] as const;

/** The page faults, in a row for each size and a column for each policy; and what is worth a remark. */
export function pagingTable(runs: readonly PagingRun[]): string {
  const caveats = [...new Set(runs.map(caveatOf).filter(Boolean))];
  const cell = (run: PagingRun): string => {
    const mark = caveats.indexOf(caveatOf(run)) + 1;
    return (mark ? `(${mark}) ` : "") + withCommas(run.figures.pageFaults);
  };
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

/** Empty if a run's counts can be taken as they are. */
function caveatOf({ failure, guessedEvictions }: PagingRun): string {
  const unforeseen =
    "fewer faults may be possible: the run could not be foreseen, as when a program prints its own counts";
  return failure ?? (guessedEvictions ? unforeseen : "");
}

/** The first place where one policy has more faults with more frames. Under `random` that is chance. */
function anomalyIn(own: readonly PagingRun[]): string[] {
  const runs = own.filter((run) => !caveatOf(run) && run.policy !== "random");
  const place = runs.findIndex(({ figures }, index) =>
    index > 0 && figures.pageFaults > runs[index - 1].figures.pageFaults
  );
  if (place < 0) return [];
  const [fewer, { policy, resident }] = [runs[place - 1].resident, runs[place]];
  return [`Belady's anomaly: ${policy} has more faults with ${resident} frames than with ${fewer}`];
}

/** A line for each run. */
export function pagingCsv(runs: readonly PagingRun[]): string {
  const rows = runs.map((run) => [
    run.resident,
    run.policy,
    ...CSV_FIGURES.map((name) => run.figures[name]),
    caveatOf(run) && `"${caveatOf(run)}"`,
  ]);
  const heading = ["resident", "policy", ...CSV_FIGURES, "caveat"];
  return [heading, ...rows].map((row) => `${row.join(",")}\n`).join("");
}
