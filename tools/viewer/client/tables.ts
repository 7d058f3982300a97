// A machine's state as flat tables of plain values, so that one kind of delta serves all of it:
//
//   table           key            value
//   "machine"       a counter      its value
//   "processes"     pid            program
//   "mappings PID"  start          JSON of the mapping
//   "pages PID"     address        "FRAME BITS"
//   "swapped PID"   address        slot
//   "tables PID"    frame          1 for the root, else 0
//   "objects"       name           description
//   "NAME"          page index     frame
//   "slots NAME"    page index     slot
//   "followed"      frame          1, while its bytes are known
//   "bytes FRAME"   row            its bytes in hexadecimal; a row of zeros is absent

/** How many of a frame's bytes make a row. */
export const BYTES_IN_ROW = 64;

/** A key or a value. */
export type Cell = number | string;
/** Rows by key. */
export type Table = Map<Cell, Cell>;
/** Tables by name. An empty table is the same as none. */
export type Tables = Map<string, Table>;
/** A row's new value; `null` removes it. */
export type Change = [table: string, key: Cell, value: Cell | null];

/** Makes the changes, in place. */
export function applyChanges(tables: Tables, changes: readonly Change[]): void {
  for (const [name, key, value] of changes) {
    const table = tables.get(name) ?? new Map();
    if (value === null) table.delete(key);
    else table.set(key, value);
    if (table.size === 0) tables.delete(name);
    else tables.set(name, table);
  }
}
