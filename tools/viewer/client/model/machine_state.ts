// Reads the flat tables back into processes, objects and frames.

import type { SpaceView } from "../../../../mod.ts";
import type { Cell, Tables } from "../tables.ts";

/** What a frame can be used for. The letter marks it wherever it is shown. */
export const USES = {
  shared: { letter: "S", label: "shared memory" },
  cow: { letter: "C", label: "copy-on-write" },
  private: { letter: "P", label: "private" },
  file: { letter: "F", label: "file or pipe" },
  table: { letter: "T", label: "page table" },
} as const;

/** One of `USES`. */
export type Use = keyof typeof USES;
/** A range of addresses, with the pages of it that are present and those that are in swap. */
export type Mapping = SpaceView["mappings"][number] & { pages: Page[]; swapped: SwappedPage[] };
/** A page that is present. */
export type Page = SpaceView["pages"][number] & { pid: number; protection: string };
/** A page that is in swap. */
export type SwappedPage = { pid: number; address: number; slot: number };

/** A living process. */
export interface Process {
  pid: number;
  program: string;
  /** The frame of its root page table. */
  root: number | undefined;
  mappings: Mapping[];
}

/** A frame, and everything that refers to it. */
export interface Frame {
  pages: Page[];
  holder?: { name: string; index: number };
  /** The process that has a page table in it. */
  tableOf?: Process;
}

/** The machine at one step. */
export class MachineState {
  readonly processes: Process[];
  readonly objects: { name: string; description: string; frames: number[]; slots: number[] }[];
  readonly frames: Map<number, Frame> = new Map();
  readonly counters: Record<
    | "frameCount"
    | "freeFrames"
    | "slotCount"
    | "freeSlots"
    | "processesLeftOut"
    | "objectsLeftOut"
    | "rowsLeftOut",
    number
  >;

  constructor(tables: Tables) {
    this.counters = Object.fromEntries(tables.get("machine") ?? []) as MachineState["counters"];
    this.processes = sortedRows<string>(tables, "processes")
      .map(([pid, program]) => this.#readProcess(tables, pid, program));
    const descriptions = [...tables.get("objects") ?? []] as [string, string][];
    const { compare } = new Intl.Collator("en", { numeric: true });
    this.objects = descriptions.sort(([a], [b]) => compare(a, b)).map(([name, description]) => {
      const rows = sortedRows<number>(tables, name);
      for (const [index, frame] of rows) this.#frame(frame).holder = { name, index };
      const slots = sortedRows<number>(tables, `slots ${name}`).map(([, slot]) => slot);
      return { name, description, frames: rows.map(([, frame]) => frame), slots };
    });
  }

  /** What a frame in `frames` is used for. */
  useOf(frame: number): Use {
    const { pages, holder, tableOf } = this.frames.get(frame)!;
    if (tableOf) return "table";
    const shared = holder?.name.startsWith("segment") ||
      pages.some(({ protection }) => protection.endsWith("s"));
    if (shared) return "shared";
    if (holder) return "file";
    return pages.length > 1 ? "cow" : "private";
  }

  #readProcess(tables: Tables, pid: number, program: string): Process {
    const mappings = sortedRows<string>(tables, `mappings ${pid}`)
      .map(([, json]): Mapping => ({ ...JSON.parse(json), pages: [], swapped: [] }));
    const process: Process = { pid, program, root: undefined, mappings };
    for (const [frame, isRoot] of sortedRows<number>(tables, `tables ${pid}`)) {
      this.#frame(frame).tableOf = process;
      if (isRoot) process.root = frame;
    }
    for (
      const [{ protection, pages }, address, entry] of byMapping<string>(
        mappings,
        tables,
        `pages ${pid}`,
      )
    ) {
      const [frame, bits] = entry.split(" ");
      const page = { pid, address, frame: Number(frame), bits, protection };
      pages.push(page);
      this.#frame(page.frame).pages.push(page);
    }
    for (
      const [{ swapped }, address, slot] of byMapping<number>(mappings, tables, `swapped ${pid}`)
    ) {
      swapped.push({ pid, address, slot });
    }
    return process;
  }

  #frame(number: number): Frame {
    if (!this.frames.has(number)) this.frames.set(number, { pages: [] });
    return this.frames.get(number)!;
  }
}

/** The rows of a table whose keys are numbers, lowest first. */
function sortedRows<Value extends Cell>(tables: Tables, name: string): [number, Value][] {
  return ([...tables.get(name) ?? []] as [number, Value][]).sort(([a], [b]) => a - b);
}

/** The rows of a table whose keys are addresses, each after the mapping that holds it. */
function* byMapping<Value extends Cell>(
  mappings: readonly Mapping[],
  tables: Tables,
  name: string,
): Generator<[Mapping, number, Value]> {
  let next = 0;
  for (const [address, value] of sortedRows<Value>(tables, name)) {
    while (mappings[next]?.end <= address) next++;
    // The rest lie in mappings that were left out.
    if (next === mappings.length) return;
    yield [mappings[next], address, value];
  }
}
