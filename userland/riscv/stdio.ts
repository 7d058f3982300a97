// Reads what the C library's `stdout` has been given and has not yet written.
//
// `stdout` is found by the values that it has in the library's file, and not by its symbol, so a
// stripped program is no harder than any other.

import { Layout } from "../../abi/layout.ts";
import { POINTER } from "../../abi/structs.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Range } from "../../mm/page_table.ts";
import { peek } from "../../mm/peek.ts";
import { A1, A2, A7, type Registers } from "./registers.ts";

/** One C library's `FILE`. What waits to be written lies from `start` up to `end`. */
interface FileType {
  readonly layout: Layout<Record<"descriptor" | "start" | "end", number>>;
  /** The 32-bit words of `stdout` before the program runs, each after its offset. */
  readonly initial: readonly (readonly [offset: number, word: number])[];
}

const GLIBC: FileType = {
  layout: new Layout(216, { start: [32, "u64"], end: [40, "u64"], descriptor: [112, "i32"] }),
  // Its flags, whose upper half is a magic number, and its descriptor.
  initial: [[0, 0xfbad_2084], [112, 1]],
};
const MUSL: FileType = {
  layout: new Layout(232, { end: [40, "u64"], start: [56, "u64"], descriptor: [120, "i32"] }),
  // Its flags, its buffer's size, its descriptor, its lock, and the character that ends a line.
  initial: [[0, 5], [96, 1024], [120, 1], [140, 0xffff_ffff], [144, 0x0a]],
};

/** Where a `stdout` is, and whose. */
export interface Stdout {
  readonly address: number;
  readonly type: FileType;
}

/** The `stdout` in a file's data, which goes at `address`. */
export function findStdout(data: Uint8Array, address: number): Stdout | undefined {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const misalignment = address % POINTER.size;
  for (const type of [GLIBC, MUSL]) {
    // From the end, since the linker puts the library's data after the program's own.
    const last = data.length - type.layout.size;
    for (let at = last - (last + misalignment) % POINTER.size; at >= 0; at -= POINTER.size) {
      if (type.initial.every(([offset, word]) => view.getUint32(at + offset, true) === word)) {
        return { address: address + at, type };
      }
    }
  }
}

/** The bytes that wait in its buffer. None if they are on their way out, or the `FILE` is damaged. */
export function bufferedIn(
  space: AddressSpace,
  { address, type: { layout } }: Stdout,
  registers: Registers,
): Range | undefined {
  const bytes = peek(space, address, layout.size);
  if (bytes.length < layout.size) return undefined;
  const { descriptor, start, end } = layout.decode(Uint8Array.from(bytes));
  const holdsBytes = descriptor === 1 && start < end && peek(space, start, 1).length > 0;
  return holdsBytes && !isWriting(space, registers, { start, end }) ? { start, end } : undefined;
}

/** Just after `write` has returned, the `FILE` still counts the bytes that have gone. */
function isWriting(space: AddressSpace, { x }: Registers, { start, end }: Range): boolean {
  const [call, pointer, length] = [x[A7], x[A1], x[A2]].map(Number);
  if (call === SYSCALL_NUMBERS.write) return pointer === start && length === end - start;
  return call === SYSCALL_NUMBERS.writev &&
    POINTER.decode(Uint8Array.from(peek(space, pointer, POINTER.size))).value === start;
}
