// The page-fault handler. Most faults are no error: the mapping allows the access, and the page
// table has not caught up yet.

import { PAGE_SIZE } from "../abi/mman.ts";
import type { AddressSpace } from "./address_space.ts";
import { NO_FRAME } from "./frame_allocator.ts";
import { entryFlags, type Mapping } from "./mapping.ts";
import { type Access, isUserAddress, permissionBit } from "./mmu.ts";
import { NO_SLOT } from "./page_table.ts";
import { frameOf, makeEntry, PTE_U, PTE_V } from "./pte.ts";

/** How a fault ended. After the first four, the access will succeed. */
export type Resolution =
  | "demand-zero"
  | "shared page"
  | "copy-on-write"
  | "made writable"
  | "unmapped"
  | "forbidden"
  | "out of memory";

/** Makes the page table allow an access, if the mapping does. */
export function resolveFault(space: AddressSpace, address: number, access: Access): Resolution {
  const mapping = isUserAddress(address) ? space.mappings.at(address) : undefined;
  if (!mapping) return "unmapped";
  const flags = entryFlags(mapping);
  if (!(flags & PTE_U && flags & permissionBit(access))) return "forbidden";

  const page = Math.floor(address / PAGE_SIZE);
  const slot = space.table.walk(page, true);
  if (slot === NO_SLOT) return "out of memory";
  const [frame, resolution] = findFrame(space, mapping, page, space.table.read(slot));
  if (frame === NO_FRAME) return "out of memory";
  space.table.update(slot, page, makeEntry(frame, flags));
  return resolution;
}

/** The frame that belongs at a page, with a reference for its new entry. */
function findFrame(
  { memory }: AddressSpace,
  { region: { shared } }: Mapping,
  page: number,
  entry: number,
): [frame: number, resolution: Resolution] {
  if (shared) {
    const frame = shared.object.frameAt(page - shared.base / PAGE_SIZE);
    if (frame !== NO_FRAME) memory.frames.retain(frame);
    return [frame, "shared page"];
  }
  if (!(entry & PTE_V)) return [memory.allocateZeroed(), "demand-zero"];

  // The page is present and the mapping allows the access, so this is a store that lacks W.
  const original = frameOf(entry);
  if (memory.frames.references(original) === 1) return [original, "made writable"];
  const copy = memory.allocateCopy(original);
  if (copy !== NO_FRAME) memory.frames.release(original);
  return [copy, "copy-on-write"];
}
