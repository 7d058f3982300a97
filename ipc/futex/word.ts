// A futex is a 32-bit word of a program's memory.
//
// A word in shared memory is known by its memory object and its offset there, so processes meet on
// it even when they map it at different addresses. Any other is known by its address space. As in
// Linux, a call with `FUTEX_PRIVATE_FLAG` never meets one without, even on the same word.

import { EAGAIN, EFAULT, EINVAL } from "../../abi/errno.ts";
import { PROT_WRITE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import { UINT32 } from "../../abi/structs.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Memory } from "../../kernel/scheduling/footprint.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { type Access, isUserAddress } from "../../mm/mmu.ts";
import { copyOut, reach, readStruct } from "../../mm/user_copy.ts";

/** A word: where one thread has it, and the identity by which all threads know it. */
export interface FutexWord {
  readonly space: AddressSpace;
  readonly address: number;
  readonly owner: Memory;
  readonly offset: number;
  readonly isPrivate: boolean;
}

/** The word at an address, or a negated errno. `access` is what the kernel will do to it. */
export function identify(
  space: AddressSpace,
  address: number,
  isPrivate: boolean,
  access: Access = "load",
): FutexWord | number {
  if (address % UINT32.size !== 0) return -EINVAL;
  if (!isUserAddress(address)) return -EFAULT;
  if (!isPrivate) {
    const physical = reach(space, address, access);
    if (physical < 0) return physical;
    const { region: { shared, original }, protection } = space.mappings.at(address)!;
    if (shared) {
      return { space, address, owner: shared.object, offset: address - shared.base, isPrivate };
    }
    // Nobody could ever change such a word.
    if (!original && !(protection & PROT_WRITE)) return -EFAULT;
  }
  return { space, address, owner: space, offset: address, isPrivate };
}

/** Whether two are the same word, at whatever addresses. */
export function isSame(one: FutexWord, other: FutexWord): boolean {
  return one.owner === other.owner && one.offset === other.offset &&
    one.isPrivate === other.isPrivate;
}

/** The unsigned value at an address, or a negated errno. */
export function readWord({ space, address }: Pick<FutexWord, "space" | "address">): number {
  const found = atomically(space, () => readStruct(space, address, UINT32));
  return typeof found === "number" ? found : found.value;
}

/** Returns 0 or a negated errno. */
export function writeWord(
  { space, address }: Pick<FutexWord, "space" | "address">,
  value: number,
): number {
  return atomically(space, () => copyOut(space, address, UINT32.encode({ value })));
}

/** Makes a copy that a tracer takes for an atomic access. */
export function atomically<T>({ memory }: AddressSpace, copy: () => T): T {
  memory.copiesAtomically = true;
  const result = copy();
  memory.copiesAtomically = false;
  return result;
}

/** 0 if the word holds `expected`, or else a negated errno. */
export function compare(word: FutexWord, expected: number): number {
  const value = readWord(word);
  return value < 0 ? value : value === expected >>> 0 ? 0 : -EAGAIN;
}

/** Its variable's name, or else its address. Reading a binary's symbols is slow, so ask late. */
export function nameOfWord({ context }: Thread, { address }: FutexWord): string {
  return context.variableAt?.(address) ?? hex(address);
}
