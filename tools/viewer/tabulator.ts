// Turns snapshots into the tables that `client/tables.ts` lays out, cut to a bounded size.

import type { Snapshot, SpaceView } from "../../mod.ts";
import type { Cell, Table, Tables } from "./client/tables.ts";

/** The most processes in one state, and the most objects. */
const MAX_OWNERS = 256;
/** The most rows of one table: 128 MiB of pages. */
const MAX_TABLE_ROWS = 32_768;
/** A state takes no further process once it has this many rows; objects have as many again. */
const MAX_ROWS = 50_000;
/** The work of a process, an object or a page table, in units of the work of a page. */
const OWNER_COST = 4;

interface SpaceTables {
  mappings: Table;
  pages: Table;
  tables: Table;
}

/** Tabulates the snapshots of one run. */
export class Tabulator {
  readonly #seen = new WeakSet<SpaceView>();
  readonly #spaces = new WeakMap<SpaceView, SpaceTables>();

  /** Roughly the work of having taken a snapshot. An unchanged address space takes none. */
  cost({ processes, objects }: Snapshot): number {
    let cost = (processes.length + objects.length) * OWNER_COST;
    for (const { frames } of objects) cost += frames.length;
    for (const { space } of processes) {
      if (this.#seen.has(space)) continue;
      this.#seen.add(space);
      cost += space.pages.length + (space.mappings.length + space.tables.length) * OWNER_COST;
    }
    return cost;
  }

  /** The state in a snapshot. The process `activePid` is never the one left out. */
  tabulate({ frameCount, freeFrames, processes, objects }: Snapshot, activePid: number): Tables {
    const programs: Table = new Map();
    const descriptions: Table = new Map();
    const state: Tables = new Map([["processes", programs], ["objects", descriptions]]);
    let rows = 0;
    let rowsLeftOut = 0;
    const add = (name: string, table: Table, fullSize: number): void => {
      state.set(name, table);
      rows += table.size;
      rowsLeftOut += fullSize - table.size;
    };

    for (const { pid, program, space } of processes) {
      if (pid !== activePid && (programs.size >= MAX_OWNERS || rows >= MAX_ROWS)) continue;
      programs.set(pid, program);
      const { mappings, pages, tables } = this.#tabulateSpace(space);
      add(`mappings ${pid}`, mappings, space.mappings.length);
      add(`pages ${pid}`, pages, space.pages.length);
      add(`tables ${pid}`, tables, space.tables.length);
    }
    rows = 0;
    for (const { kind, id, description, frames } of objects) {
      if (descriptions.size >= MAX_OWNERS || rows >= MAX_ROWS) break;
      const name = `${kind} ${id}`;
      descriptions.set(name, description);
      add(name, toTable(frames, (row) => row), frames.length);
    }
    return state.set(
      "machine",
      new Map<Cell, Cell>()
        .set("frameCount", frameCount)
        .set("freeFrames", freeFrames)
        .set("processesLeftOut", processes.length - programs.size)
        .set("objectsLeftOut", objects.length - descriptions.size)
        .set("rowsLeftOut", rowsLeftOut),
    );
  }

  #tabulateSpace(space: SpaceView): SpaceTables {
    const tables = this.#spaces.get(space) ?? {
      mappings: toTable(space.mappings, (mapping) => [mapping.start, JSON.stringify(mapping)]),
      pages: toTable(space.pages, ({ address, frame, bits }) => [address, `${frame} ${bits}`]),
      tables: toTable(space.tables, (frame) => [frame, Number(frame === space.tables[0])]),
    };
    this.#spaces.set(space, tables);
    return tables;
  }
}

function toTable<Item>(items: Item[], toRow: (item: Item) => [Cell, Cell]): Table {
  return new Map(items.slice(0, MAX_TABLE_ROWS).map(toRow));
}
