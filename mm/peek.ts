// Looks at user memory from outside, as the trace and a debugger do. A look leaves no mark: it
// takes no fault, sets no A bit and brings nothing back from swap.

import { EFAULT } from "../abi/errno.ts";
import { PAGE_SIZE } from "../abi/mman.ts";
import type { AddressSpace } from "./address_space.ts";
import { backingOf } from "./mapping.ts";
import { isUserAddress } from "./mmu.ts";
import type { PhysicalMemory } from "./physical_memory.ts";
import { frameOf, PTE_U, PTE_V } from "./pte.ts";
import { roundDown } from "./ram.ts";
import { lengthInPage } from "./user_copy.ts";

/** Up to `length` bytes, as far as their pages have been touched and may be. */
export function peek(space: AddressSpace, address: number, length: number): number[] {
  const bytes: number[] = [];
  while (bytes.length < length) {
    const at = address + bytes.length;
    const entry = entryAt(space, at);
    if (!(entry & PTE_U)) break;
    const page = bytesOf(space.memory, entry);
    const end = at % PAGE_SIZE + lengthInPage(at, length - bytes.length);
    for (let offset = at % PAGE_SIZE; offset < end; offset++) bytes.push(page[offset]);
  }
  return bytes;
}

/** The same for an unsigned value of 4 or 8 bytes that lies in one page, quickly. NaN if there is none. */
export function peekWord(space: AddressSpace, address: number, size: 4 | 8): number {
  const entry = entryAt(space, address);
  if (!(entry & PTE_U)) return NaN;
  const { ram, pager } = space.memory;
  const view = entry & PTE_V ? ram.view : new DataView(pager!.bytesIn(frameOf(entry)).buffer);
  const at = (entry & PTE_V ? frameOf(entry) * PAGE_SIZE : 0) + (address & (PAGE_SIZE - 1));
  return view.getUint32(at, true) + (size === 8 ? view.getUint32(at + 4, true) * 2 ** 32 : 0);
}

/** What the page at an address holds or would hold, whatever its protection. It must not be changed. */
export function pageContents(space: AddressSpace, address: number): Uint8Array | undefined {
  const mapping = isUserAddress(address) ? space.mappings.at(address) : undefined;
  if (!mapping) return undefined;
  const entry = entryAt(space, address);
  if (entry !== 0) return bytesOf(space.memory, entry);
  const backing = backingOf(mapping);
  const offset = roundDown(address) - (backing?.base ?? 0);
  if (backing && offset >= backing.object.size) return undefined;
  return backing?.object.peek(offset / PAGE_SIZE) ?? new Uint8Array(PAGE_SIZE);
}

/** Fills `bytes` with such contents, as far as there are any. Returns how many it filled. */
export function fillWithContents(space: AddressSpace, address: number, bytes: Uint8Array): number {
  let done = 0;
  while (done < bytes.length) {
    const [at, length] = [address + done, lengthInPage(address + done, bytes.length - done)];
    const page = pageContents(space, at);
    if (!page) break;
    bytes.set(page.subarray(at % PAGE_SIZE, at % PAGE_SIZE + length), done);
    done += length;
  }
  return done;
}

/** `copyIn`, for whoever only watches. */
export function peekInto(space: AddressSpace, address: number, bytes: Uint8Array): number {
  return fillWithContents(space, address, bytes) < bytes.length ? -EFAULT : 0;
}

/** The page-table entry for an address; 0 if it has none. */
export function entryAt({ table }: AddressSpace, address: number): number {
  return isUserAddress(address) ? table.read(table.walk(Math.floor(address / PAGE_SIZE))) : 0;
}

function bytesOf({ ram, pager }: PhysicalMemory, entry: number): Uint8Array {
  return entry & PTE_V ? ram.inFrame(frameOf(entry), 0, PAGE_SIZE) : pager!.bytesIn(frameOf(entry));
}
