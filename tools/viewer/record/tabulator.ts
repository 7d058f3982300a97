// Turns snapshots into the tables that `client/tables.ts` lays out, cut to a bounded size.

import type { KernelEvent, ObjectView, Snapshot, SpaceView } from "../../../mod.ts";
import type { Cell, Table, Tables } from "../client/tables.ts";

/** The most processes in one state, and the most objects. */
const MAX_OWNERS = 256;
/** The most rows of one table: 128 MiB of pages. */
const MAX_TABLE_ROWS = 32_768;
/** A state takes no further process once it has this many rows; objects have as many again. */
const MAX_ROWS = 50_000;
/** The work of a process, an object or a page table, in units of the work of a page. */
const OWNER_COST = 4;
/** A file with a longer path goes by its number. */
const MAX_PATH = 200;

interface SpaceTables {
  mappings: Table;
  pages: Table;
  swapped: Table;
  tables: Table;
}

/** Tabulates the snapshots of one run. */
export class Tabulator {
  readonly #seen = new WeakSet<SpaceView>();
  readonly #spaces = new WeakMap<SpaceView, SpaceTables>();
  #objects: readonly ObjectView[] = [];

  /** Roughly the work of having taken a snapshot. An unchanged address space takes none. */
  cost({ processes, objects }: Snapshot): number {
    let cost = (processes.length + objects.length) * OWNER_COST;
    for (const { frames, slots = [] } of objects) cost += frames.length + slots.length;
    for (const { space } of processes) {
      if (this.#seen.has(space)) continue;
      this.#seen.add(space);
      const { pages, swapped = [], mappings, tables } = space;
      cost += pages.length + swapped.length + (mappings.length + tables.length) * OWNER_COST;
    }
    return cost;
  }

  /** The event, with a file's path in place of its number, if the last snapshot had that. */
  withPaths(event: KernelEvent): KernelEvent {
    if (event.kind !== "eviction" && event.kind !== "swap-in") return event;
    const page = event.page.replace(/file (\d+)$/, (words, number) => {
      const file = this.#objects.find(({ kind, id }) => kind === "file" && id === Number(number));
      return file ? nameOf(file) : words;
    });
    return { ...event, page };
  }

  /** The state in a snapshot. The process `activePid` is never the one left out. */
  tabulate(snapshot: Snapshot, activePid: number): Tables {
    const { frameCount, freeFrames, swap, processes, objects } = snapshot;
    this.#objects = objects.slice(0, MAX_OWNERS);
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
      const { mappings, pages, swapped, tables } = this.#tabulateSpace(space, program);
      add(`mappings ${pid}`, mappings, space.mappings.length);
      add(`pages ${pid}`, pages, space.pages.length);
      if (space.swapped) add(`swapped ${pid}`, swapped, space.swapped.length);
      add(`tables ${pid}`, tables, space.tables.length);
    }
    rows = 0;
    for (const object of objects) {
      if (descriptions.size >= MAX_OWNERS || rows >= MAX_ROWS) break;
      const { description, frames, slots } = object;
      const name = nameOf(object);
      descriptions.set(name, description);
      add(name, toTable(frames, (row) => row), frames.length);
      if (slots) add(`slots ${name}`, toTable(slots, (row) => row), slots.length);
    }
    return state.set(
      "machine",
      new Map<Cell, Cell>()
        .set("frameCount", frameCount)
        .set("freeFrames", freeFrames)
        .set("slotCount", swap?.slotCount ?? 0)
        .set("freeSlots", swap?.freeSlots ?? 0)
        .set("processesLeftOut", processes.length - programs.size)
        .set("objectsLeftOut", objects.length - descriptions.size)
        .set("rowsLeftOut", rowsLeftOut),
    );
  }

  #tabulateSpace(space: SpaceView, program: string): SpaceTables {
    const named = (name: string): string =>
      name.replace(/^the program(?='s)/, () => program.replace(/.*\//, ""));
    const tables = this.#spaces.get(space) ?? {
      mappings: toTable(
        space.mappings,
        (mapping) => [mapping.start, JSON.stringify({ ...mapping, name: named(mapping.name) })],
      ),
      pages: toTable(space.pages, ({ address, frame, bits }) => [address, `${frame} ${bits}`]),
      swapped: toTable(space.swapped ?? [], ({ address, slot }) => [address, slot]),
      tables: toTable(space.tables, (frame) => [frame, Number(frame === space.tables[0])]),
    };
    this.#spaces.set(space, tables);
    return tables;
  }
}

function nameOf({ kind, id, path }: ObjectView): string {
  return path && path.length <= MAX_PATH ? path : `${kind} ${id}`;
}

function toTable<Item>(items: Item[], toRow: (item: Item) => [Cell, Cell]): Table {
  return new Map(items.slice(0, MAX_TABLE_ROWS).map(toRow));
}
