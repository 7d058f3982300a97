// What --stats prints.

import { MAX_COLUMNS, statisticsRows } from "../../lab/statistics_rows.ts";
import type { Statistics } from "../../mod.ts";
import { inColumns } from "../wording/columns.ts";
import { withCommas } from "../wording/counted.ts";

/** The table's text. */
export function statisticsTable(statistics: Statistics): string {
  const rows = statisticsRows(statistics).map((row) =>
    row.map((cell) => typeof cell === "number" ? withCommas(cell) : cell)
  );
  const rest = "there were more processes; --json has the first 1,000\n";
  return inColumns(rows, 1) + (statistics.processes.length > MAX_COLUMNS ? rest : "");
}
