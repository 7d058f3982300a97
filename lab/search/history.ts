// The latest uses of each object, so that a step finds those that it conflicts with.

import { conflict, type Use } from "./use.ts";

/** Memory is filed in cells of this many bytes. */
const CELL = 8;
/** A use of more cells than this is filed under its memory as a whole. */
const MAX_CELLS = 16;

/** A use by an earlier step. */
export interface Entry {
  readonly use: Use;
  /** The step's index, and its thread. */
  readonly step: number;
  readonly thread: number;
  /** For a write, the write before it. */
  earlier: Entry | undefined;
}

/** What is known of one object. */
interface Shelf {
  readonly cells: Map<number, Entry[]>;
  /** The uses of a kernel object, and the long ones of a memory. */
  readonly whole: Entry[];
}

/** Of each byte it keeps the last write, and each thread's last read and addition since. */
export class History {
  readonly #shelves = new Map<Use["object"], Shelf>();

  /** Appends to `found` the entries that conflict with a use. */
  conflicts(use: Use, found: Entry[]): void {
    const shelf = this.#shelves.get(use.object);
    if (!shelf) return;
    collect(shelf.whole, use, found);
    const { cells } = shelf;
    if (use.end - use.start > CELL * cells.size) {
      for (const entries of cells.values()) collect(entries, use, found);
      return;
    }
    for (let cell = Math.floor(use.start / CELL); cell * CELL < use.end; cell++) {
      const entries = cells.get(cell);
      if (entries) collect(entries, use, found);
    }
  }

  /** The last write of a byte. */
  lastWrite(object: Use["object"], start: number): Entry | undefined {
    const writes: Entry[] = [];
    this.conflicts({ object, start, end: start + 1, mode: "read", had: undefined }, writes);
    return writes.filter(({ use }) => use.mode === "write").sort((one, other) =>
      other.step - one.step
    )[0];
  }

  add(use: Use, step: number, thread: number): void {
    let shelf = this.#shelves.get(use.object);
    if (!shelf) this.#shelves.set(use.object, shelf = { cells: new Map(), whole: [] });
    if (typeof use.object === "string" || use.end - use.start > CELL * MAX_CELLS) {
      return file(shelf.whole, { use, step, thread, earlier: undefined });
    }
    for (let cell = Math.floor(use.start / CELL); cell * CELL < use.end; cell++) {
      let entries = shelf.cells.get(cell);
      if (!entries) shelf.cells.set(cell, entries = []);
      file(entries, { use, step, thread, earlier: undefined });
    }
  }
}

function collect(entries: readonly Entry[], use: Use, found: Entry[]): void {
  for (const entry of entries) if (conflict(entry.use, use)) found.push(entry);
}

/** Adds an entry in the place of those that it makes needless. */
function file(entries: Entry[], entry: Entry): void {
  const { use: { start, end, mode }, thread } = entry;
  let kept = 0;
  for (const old of entries) {
    const overlaps = old.use.start < end && start < old.use.end;
    if (mode === "write" && old.use.mode === "write" && overlaps) entry.earlier = old;
    const isCovered = start <= old.use.start && old.use.end <= end;
    if (isCovered && (mode === "write" || (old.thread === thread && old.use.mode === mode))) {
      continue;
    }
    entries[kept++] = old;
  }
  entries[kept++] = entry;
  entries.length = kept;
}
