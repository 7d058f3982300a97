// Makes the smallest executables, so that the loader and the CPU can be tested with no compiler.

import { ELF_HEADER, PROGRAM_HEADER } from "../../abi/elf.ts";

/** Where the file's first byte is loaded, and where its code starts. */
export const BASE = 0x10000;
export const ENTRY = BASE + 0x100;
/** `exit(a0)`. */
export const EXIT = [0x05d00893, 0x00000073];

/** An executable of one segment that allows everything, with 64 KiB of zeros after the code. */
export function makeElf(words: ArrayLike<number>, header = {}, segment = {}): Uint8Array {
  const code = new Uint8Array(Uint32Array.from(words).buffer);
  const file = new Uint8Array(ENTRY - BASE + code.length);
  file.set(
    ELF_HEADER.encode({
      wordSize: 2,
      byteOrder: 1,
      type: 2,
      machine: 243,
      entry: ENTRY,
      phoff: 64,
      phentsize: 56,
      phnum: 1,
      ...header,
    }),
  );
  file.set([0x7f, 0x45, 0x4c, 0x46]);
  file.set(
    PROGRAM_HEADER.encode({
      type: 1,
      flags: 7,
      address: BASE,
      fileSize: file.length,
      memorySize: file.length + 2 ** 16,
      ...segment,
    }),
    64,
  );
  file.set(code, ENTRY - BASE);
  return file;
}

/** `addi rd, rs1, imm`. */
export function addi(rd: number, rs1: number, imm: number): number {
  return imm << 20 | rs1 << 15 | rd << 7 | 0x13;
}
