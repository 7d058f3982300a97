// Ways to look at a stopped machine. None leaves a mark on it.

import type { Kernel } from "../../kernel/kernel.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { fillWithContents } from "../../mm/peek.ts";
import { Hart } from "../../userland/riscv/hart.ts";

/** A thread's registers and code, unless it runs a script. */
export function hartOf(thread: Thread | undefined): Hart | undefined {
  return thread?.context instanceof Hart ? thread.context : undefined;
}

/** The threads that have not ended, the oldest first. */
export function livingThreads({ threads }: Kernel): Thread[] {
  return [...threads.values()].filter(({ hasEnded }) => !hasEnded);
}

/** The thread with an id, unless it has ended. */
export function livingThread({ threads }: Kernel, tid: number | undefined): Thread | undefined {
  const thread = threads.get(tid ?? 0);
  return thread?.hasEnded ? undefined : thread;
}

/** Up to `length` bytes of memory, as far as it is mapped. */
export function readMemory(space: AddressSpace, address: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  return bytes.subarray(0, fillWithContents(space, address, bytes));
}

/** The 64-bit word at an address; 0 if there is none. */
export function readWord(space: AddressSpace, address: number): number {
  return readMemory(space, address, 8).reduceRight((high, byte) => high * 256 + byte, 0);
}
