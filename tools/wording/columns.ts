/** Rows as lines of aligned columns. The first `textColumns` are aligned left, and the rest right. */
export function inColumns(rows: readonly (readonly string[])[], textColumns: number = 0): string {
  const widths = rows[0].map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column].length), 0)
  );
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => `${row.map(pad).join("  ").trimEnd()}\n`).join("");
}
