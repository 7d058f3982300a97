// Tells the chooser and the watcher of an access that they asked to hear of.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { ANONYMOUS } from "../../mm/mapping.ts";
import { peek, peekWord } from "../../mm/peek.ts";
import { lengthInPage } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import { scramble } from "../random.ts";
import type { Task } from "../scheduling/chooser.ts";
import type { MemoryStep, Word } from "../traps/context.ts";

const WORD_SIZES = [1, 2, 4, 8];

/** The `value` of an access that has just been made. */
export function valueAt(space: AddressSpace, address: number, size: number): Word {
  if (size === 4 && lengthInPage(address, size) === size) return peekWord(space, address, size);
  const bytes = peek(space, address, Math.min(size, PAGE_SIZE));
  if (!WORD_SIZES.includes(size)) return bytes.reduce((hash, byte) => scramble(hash + byte + 1), 0);
  const value = bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);
  return Number.isSafeInteger(value)
    ? value
    : bytes.reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n);
}

/** Passes on an access of the current thread. */
export function reportAccess(thread: Thread, step: MemoryStep): void {
  const { kernel, tid: pid } = thread;
  const { kind: access, address, size, value, shared } = step;
  if (shared && kernel.tracesAccesses) {
    kernel.emit?.({
      kind: "access",
      pid,
      access,
      address,
      size,
      ...shownValue(size, value),
      place: nameOfPlace(thread, address),
    });
  }
  kernel.chooser.observe?.(thread, step);
}

/** The `value` of an access's event, if it has one. */
export function shownValue(size: number, value: Word): { value?: string } {
  return WORD_SIZES.includes(size) ? { value: value < 2 ** 24 ? String(value) : hex(value) } : {};
}

/** A name for the bytes at an address that is the same in every process. */
export function nameOfPlace({ space, context }: Task, address: number): string {
  const { name, memoryName, shared, file } = space.mappings.at(address)?.region ?? ANONYMOUS;
  // Memory with no name of its own is at the same address for all who share it.
  return shared && (memoryName || file?.inode)
    ? `${memoryName ?? name}+${address - shared.base}`
    : context.variableAt?.(address) ?? hex(address);
}
