// The table of a sweep. It has one row for each line and outcome, which shows the first of its
// points and counts the others.

import { briefLocation, printable } from "../../kernel/report/text.ts";
import type { SweepRow } from "../../mod.ts";
import { inColumns } from "./columns.ts";
import { counted } from "./counted.ts";

/** A table with more rows than this is folded further. */
const MAX_ROWS = 50;
const FOLDED =
  "rows with no finding are folded by call, since there are many; --json has each point\n";

/** The table's text. It is empty if there are no rows. */
export function sweepTable(
  rows: readonly SweepRow[],
  shortenPaths: (text: string) => string,
): string {
  if (rows.length === 0) return "";
  const byLine = groupRows(rows, lineOf);
  const isLong = byLine.length > MAX_ROWS;
  const groups = isLong
    ? groupRows(rows, (row) => row.finding ? lineOf(row) : lastCallOf(row))
    : byLine;
  const cells = [
    ["point", "line", "outcome"],
    ...groups.map((group) => cellsOf(group, shortenPaths)),
  ];
  return inColumns(cells, 3) + (groups.length < byLine.length ? FOLDED : "");
}

function groupRows(rows: readonly SweepRow[], placeOf: (row: SweepRow) => string): SweepRow[][] {
  // A finding's rows may differ in a pid or an id, from lap to lap of a loop.
  const findings = [...new Set(rows.map(({ finding }) => finding))];
  const keyOf = (row: SweepRow): string =>
    `${placeOf(row)} ${row.finding ? findings.indexOf(row.finding) : row.outcome}`;
  return [...Map.groupBy(rows, keyOf).values()];
}

function cellsOf(group: readonly SweepRow[], shortenPaths: (text: string) => string): string[] {
  const [{ point, outcome, finding }] = group;
  const lines = new Set(group.map(lineOf));
  return [
    group.length > 1 ? `${point} (+${group.length - 1})` : point,
    lines.size > 1 ? counted(lines.size, "line") : lineOf(group[0]),
    finding ? `FOUND: ${shortenPaths(outcome)}` : outcome,
  ].map(printable);
}

function lineOf({ location }: SweepRow): string {
  return briefLocation(location);
}

function lastCallOf({ point }: SweepRow): string {
  return point.replace(/.* and |:.*/g, "");
}
