// Copies between the kernel and user memory. They go through the MMU and take page faults as the
// program's own accesses would, but a refusal is an errno, not a signal.

import { EFAULT, ENOMEM } from "../abi/errno.ts";
import type { Layout } from "../abi/layout.ts";
import { PAGE_SIZE } from "../abi/mman.ts";
import type { AddressSpace } from "./address_space.ts";
import { type Access, FAULT } from "./mmu.ts";
import { resolveFault } from "./page_fault.ts";

/**
 * The physical address of a user byte, faulted in if need be; or `-EFAULT` or `-ENOMEM`.
 * It holds until the next frame is allocated, which may evict the page.
 */
export function reach(space: AddressSpace, address: number, access: Access): number {
  let physical = space.mmu.translate(address, access);
  if (physical === FAULT) {
    if (resolveFault(space, address, access) === "out of memory") return -ENOMEM;
    physical = space.mmu.translate(address, access);
  }
  space.memory.pager?.endAccess();
  return physical === FAULT ? -EFAULT : physical;
}

/** How many of `length` bytes from an address lie in its page. */
export function lengthInPage(address: number, length: number): number {
  return Math.min(length, PAGE_SIZE - address % PAGE_SIZE);
}

/** Fills `bytes` from user memory. Returns 0 or a negated errno. */
export function copyIn(space: AddressSpace, address: number, bytes: Uint8Array): number {
  return copy(space, address, bytes, "load");
}

/** Writes `bytes` to user memory. Returns 0 or a negated errno. */
export function copyOut(space: AddressSpace, address: number, bytes: Uint8Array): number {
  return copy(space, address, bytes, "store");
}

/** The struct at a user address, or a negated errno. */
export function readStruct<T extends Record<keyof T, number | bigint>>(
  space: AddressSpace,
  address: number,
  layout: Layout<T>,
  read: typeof copyIn = copyIn,
): T | number {
  return layout.decodeFrom((bytes) => read(space, address, bytes));
}

/** The bytes before the NUL of a user string, cut off at `limit`; or a negated errno. */
export function readString(
  space: AddressSpace,
  address: number,
  limit: number,
): Uint8Array | number {
  const ram = space.memory.ram.bytes;
  let length = 0;
  while (length < limit) {
    const physical = reach(space, address + length, "load");
    if (physical < 0) return physical;
    const inPage = ram.subarray(
      physical,
      physical + lengthInPage(address + length, limit - length),
    );
    const end = inPage.indexOf(0);
    length += end < 0 ? inPage.length : end;
    if (end >= 0) break;
  }
  const bytes = new Uint8Array(length);
  return copyIn(space, address, bytes) || bytes;
}

function copy(
  space: AddressSpace,
  address: number,
  bytes: Uint8Array,
  access: "load" | "store",
): number {
  const ram = space.memory.ram.bytes;
  for (let done = 0; done < bytes.length;) {
    const physical = reach(space, address + done, access);
    if (physical < 0) return physical;
    const length = lengthInPage(address + done, bytes.length - done);
    space.memory.onCopy?.(space, address + done, length, access, physical);
    if (access === "store") move(bytes, done, ram, physical, length);
    else move(ram, physical, bytes, done, length);
    done += length;
  }
  return 0;
}

/** For a few bytes a loop is much faster than making a view. */
function move(from: Uint8Array, start: number, to: Uint8Array, at: number, length: number): void {
  if (length > 64) return to.set(from.subarray(start, start + length), at);
  for (let index = 0; index < length; index++) to[at + index] = from[start + index];
}
