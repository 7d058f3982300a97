// A picture of the machine at one event, as plain data. Taking one changes nothing.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { formatProtection } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import { formatEntry, frameOf, PTE_V } from "../../mm/pte.ts";
import type { Kernel } from "../kernel.ts";

/** The state of a machine. */
export interface Snapshot {
  /** The steps made so far. */
  step: number;
  /** The frames of RAM. */
  frameCount: number;
  /** How many of them are free. */
  freeFrames: number;
  /** The processes that have not ended. */
  processes: ProcessView[];
  /** The IPC objects, and the files and pipes that hold frames. */
  objects: ObjectView[];
}

/** A process in a snapshot. */
export interface ProcessView {
  /** Its id. */
  pid: number;
  /** The name of its program. */
  program: string;
  /** Its address space. This is the same object from one snapshot to the next until it changes. */
  space: SpaceView;
}

/** An address space in a snapshot. */
export interface SpaceView {
  /** Lowest first. The protection reads as in `/proc/PID/maps`. */
  mappings: { start: number; end: number; protection: string; name: string }[];
  /** The frames of its page tables, the root first. */
  tables: number[];
  /** The pages that are present, lowest first. `bits` reads as `-A-U--RV`. */
  pages: { address: number; frame: number; bits: string }[];
}

/** Something that outlives the process that made it. */
export interface ObjectView {
  /** What it is. */
  kind: "segment" | "semaphore set" | "queue" | "file" | "pipe";
  /** Its IPC id, or its inode's number. */
  id: number;
  /** Its state, in words. */
  description: string;
  /** The frames that it holds, by page index. */
  frames: [index: number, frame: number][];
}

/** Makes the function that takes a kernel's snapshots. */
export function inspector(kernel: Kernel): () => Snapshot {
  const views = new WeakMap<AddressSpace, { changes: number; view: SpaceView }>();
  const viewOf = (space: AddressSpace): SpaceView => {
    const changes = space.changes + space.table.changes;
    if (views.get(space)?.changes !== changes) views.set(space, { changes, view: describe(space) });
    return views.get(space)!.view;
  };
  return () => ({
    step: kernel.clock.steps,
    frameCount: kernel.memory.ram.frameCount,
    freeFrames: kernel.memory.frames.freeCount,
    processes: kernel.living().map(({ pid, image }) => ({
      pid,
      program: image.name,
      space: viewOf(image.space),
    })),
    objects: [...kernel.subsystems, kernel.fs].flatMap((owner) => owner.objects?.() ?? []),
  });
}

function describe({ mappings, table }: AddressSpace): SpaceView {
  const view: SpaceView = {
    mappings: [...mappings].map((mapping) => ({
      start: mapping.start,
      end: mapping.end,
      protection: formatProtection(mapping),
      name: mapping.region.name,
    })),
    tables: [table.root],
    pages: [],
  };
  table.visit(0, USER_END, (slot, page, level) => {
    const entry = table.read(slot);
    const frame = frameOf(entry);
    if (level > 0) view.tables.push(frame);
    else if (entry & PTE_V) {
      view.pages.push({ address: page * PAGE_SIZE, frame, bits: formatEntry(entry) });
    }
  });
  return view;
}
