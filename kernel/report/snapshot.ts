// A picture of the machine at one event, as plain data. Taking one changes nothing.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { formatProtection } from "../../mm/mapping.ts";
import type { MemoryObject } from "../../mm/memory_object.ts";
import { USER_END } from "../../mm/page_table.ts";
import { formatEntry, frameOf, isSwapped, PTE_V } from "../../mm/pte.ts";
import type { Kernel } from "../kernel.ts";

/** The state of a machine. */
export interface Snapshot {
  /** The steps made so far. */
  step: number;
  /** The frames of RAM. */
  frameCount: number;
  /** How many of them are free. */
  freeFrames: number;
  /** The slots of swap, and how many of them hold nothing. Absent if the machine has no swap. */
  swap?: { slotCount: number; freeSlots: number };
  /** The processes that have not ended. */
  processes: ProcessView[];
  /** The IPC objects, and the files and pipes that have pages. */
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
  /** The pages whose entries point into swap, lowest first. Absent if there are none. */
  swapped?: { address: number; slot: number }[];
}

/** Something that outlives the process that made it. */
export interface ObjectView {
  /** What it is. */
  kind: "segment" | "semaphore set" | "queue" | "file" | "pipe";
  /** Its IPC id, or its inode's number. */
  id: number;
  /** A file's path, if it has one. */
  path?: string;
  /** Its state, in words. */
  description: string;
  /** The frames that it holds, by page index. */
  frames: [index: number, frame: number][];
  /** The slots of its pages that are in swap. Absent if there are none. */
  slots?: [index: number, slot: number][];
}

/** Where the pages of an object are, as its view says it. */
export function pagesOf({ frames, swapped }: MemoryObject): Pick<ObjectView, "frames" | "slots"> {
  return { frames: [...frames], ...swapped.size > 0 && { slots: [...swapped] } };
}

/** Makes the function that takes a kernel's snapshots. */
export function inspector(kernel: Kernel): () => Snapshot {
  const views = new WeakMap<AddressSpace, { changes: number; view: SpaceView }>();
  const viewOf = (space: AddressSpace): SpaceView => {
    const changes = space.changes + space.table.changes;
    if (views.get(space)?.changes !== changes) views.set(space, { changes, view: describe(space) });
    return views.get(space)!.view;
  };
  const { memory } = kernel;
  return () => ({
    step: kernel.clock.steps,
    frameCount: memory.ram.frameCount,
    freeFrames: memory.frames.freeCount,
    ...memory.pager &&
      { swap: { slotCount: memory.pager.slots.total, freeSlots: memory.pager.slots.free } },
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
    const address = page * PAGE_SIZE;
    if (level > 0) view.tables.push(frame);
    else if (entry & PTE_V) view.pages.push({ address, frame, bits: formatEntry(entry) });
    else if (isSwapped(entry)) (view.swapped ??= []).push({ address, slot: frame });
  });
  return view;
}
