// The page-fault handler. Most faults are no error: the mapping allows the access, and the page
// table has not caught up yet.

import { PAGE_SIZE } from "../abi/mman.ts";
import type { AddressSpace } from "./address_space.ts";
import { NO_FRAME } from "./frame_allocator.ts";
import { backingOf, entryFlags } from "./mapping.ts";
import { type Access, isUserAddress, permissionBit } from "./mmu.ts";
import { NO_SLOT } from "./page_table.ts";
import { UNREADABLE } from "./pager.ts";
import { frameOf, isSwapped, makeEntry, PTE_U, PTE_V, PTE_W } from "./pte.ts";

/** How a fault ended. After the first six, the access will succeed. */
export type Resolution =
  | "demand-zero"
  | "shared page"
  | "file page"
  | "copy-on-write"
  | "made writable"
  | "swapped in"
  | "unmapped"
  | "forbidden"
  | "past the end"
  | "swap error"
  | "out of memory";

/** Makes the page table allow an access, if the mapping does. */
export function resolveFault(space: AddressSpace, address: number, access: Access): Resolution {
  const { memory, memory: { counts, counts: { swapIns } } } = space;
  const resolution = resolve(space, address, access);
  counts.faults[resolution] = (counts.faults[resolution] ?? 0) + 1;
  if (counts.swapIns > swapIns) counts.majorFaults++;
  memory.onFault?.(space, address, access, resolution);
  return resolution;
}

function resolve(space: AddressSpace, address: number, access: Access): Resolution {
  const { memory, table } = space;
  if (!isUserAddress(address)) return "unmapped";
  const mapping = space.mappings.at(address) ?? memory.growStack?.(space, address);
  if (!mapping) return "unmapped";
  const flags = entryFlags(mapping);
  if (!(flags & PTE_U && flags & permissionBit(access))) return "forbidden";
  const page = Math.floor(address / PAGE_SIZE);
  const backing = backingOf(mapping);
  if (backing && page * PAGE_SIZE - backing.base >= backing.object.size) return "past the end";

  const slot = table.walk(page, true);
  if (slot === NO_SLOT) return "out of memory";
  const install = (frame: number, resolution: Resolution, bits: number = flags): Resolution => {
    if (frame < 0) return failure(frame);
    table.update(slot, page, makeEntry(frame, bits));
    memory.pager?.hold(frame);
    return resolution;
  };

  if (isSwapped(table.read(slot))) {
    // The entry comes back as it was. If that is not enough, the fault goes on as any other.
    const frame = memory.pager!.swapIn(frameOf(table.read(slot)));
    if (frame < 0) return failure(frame);
    if (table.read(slot) & permissionBit(access)) return "swapped in";
  }
  const entry = table.read(slot);
  if (entry & PTE_V) {
    // Present, and the mapping allows it: so this is a store to a private page that lacks W.
    const original = frameOf(entry);
    if (memory.frames.references(original) === 1) return install(original, "made writable");
    const copy = memory.allocateCopy(original);
    if (copy !== NO_FRAME) memory.frames.release(original);
    return install(copy, "copy-on-write");
  }
  if (!backing) return install(memory.allocateZeroed(), "demand-zero");

  const frame = backing.object.frameAt(page - backing.base / PAGE_SIZE);
  if (frame < 0) return failure(frame);
  const { shared } = mapping.region;
  if (!shared && access === "store") return install(memory.allocateCopy(frame), "copy-on-write");
  if (access === "store") backing.object.file?.stored();
  memory.frames.retain(frame);
  return shared ? install(frame, "shared page") : install(frame, "file page", flags & ~PTE_W);
}

function failure(code: number): Resolution {
  return code === UNREADABLE ? "swap error" : "out of memory";
}
