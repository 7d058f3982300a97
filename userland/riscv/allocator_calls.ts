// Makes a call of `malloc` or its kin fail.
//
// The function is not skipped. It is given a size that can never be had, and so it fails in its
// own way: it sets `errno` or returns one, `realloc` keeps the old block, and `new` throws.

import { type AllocatorName, ALLOCATORS } from "../../abi/allocators.ts";
import { roundDown } from "../../mm/ram.ts";
import type { Occupant } from "./cpu.ts";
import type { CodeMap } from "./elf/code_map.ts";
import { A0, type Registers } from "./registers.ts";

/** More than any allocator takes, even one that reads only 32 bits; yet rounding it up cannot wrap. */
const TOO_MUCH = 2n ** 63n + 2n ** 31n;

/** The addresses in a page of code at which an allocator function starts, or the start-up ends. */
export function marksIn(code: CodeMap, page: number): number[] {
  const { file, bias } = code.fileAt(page);
  const handOver = file === code.program.file ? file.endOfStartUp ?? [] : [];
  return [...file.debugInfo.allocators.keys(), handOver].flat().map((address) => address + bias)
    .filter((address) => roundDown(address) === page);
}

/**
 * Acts on a marked instruction, which a thread has come to. `refuses` says whether an allocation
 * fails. Returns whether an allocator function starts there.
 */
export function passMark(
  thread: Occupant,
  { x, pc }: Registers,
  refuses: (allocator: AllocatorName) => boolean,
): boolean {
  const { program } = thread.code;
  thread.hasStarted ||= pc - program.bias === program.file.endOfStartUp;
  const { file, bias } = thread.code.fileAt(pc);
  const allocator = file.debugInfo.allocators.get(pc - bias);
  if (!allocator) return false;
  const registers = ALLOCATORS[allocator].map((place) => A0 + place);
  const size = registers.reduce((product, index) => product * BigInt.asUintN(64, x[index]), 1n);
  // One that frees cannot fail, and one that fails anyway is no news.
  if (size >= 2n ** 63n || (allocator === "realloc" && size === 0n)) return true;
  // What the C library takes for itself before `main` is not the program's to check.
  if (thread.isStartingUp() || !refuses(allocator)) return true;
  for (const index of registers) x[index] = index === registers[0] ? TOO_MUCH : 1n;
  return true;
}
