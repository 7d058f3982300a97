// The parts of a 64-bit ELF file that kernlet reads.

import { Layout } from "./layout.ts";
import { toOsString } from "./os_string.ts";

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const PT_INTERP = 3;
const MAX_LOADER_PATH = 4096;
const [ET_REL, ET_EXEC] = [1, 2];
/** The type of a file that can be put at any address. */
export const ET_DYN = 3;
const EM_RISCV = 243;
// deno-fmt-ignore
const MACHINES: Readonly<Record<number, string>> = {
  3: "x86", 8: "MIPS", 20: "PowerPC", 21: "PowerPC64", 22: "s390", 40: "ARM", 62: "x86-64",
  183: "AArch64", 258: "LoongArch",
};
const REBUILD = "build it with riscv64-linux-gnu-gcc";

/** Whether bytes start as an ELF file does. */
export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

/** `Elf64_Ehdr`. */
export const ELF_HEADER: Layout<
  Record<
    | "wordSize"
    | "byteOrder"
    | "type"
    | "machine"
    | "entry"
    | "phoff"
    | "shoff"
    | "phentsize"
    | "phnum"
    | "shnum"
    | "shstrndx",
    number
  >
> = new Layout(64, {
  wordSize: [4, "u8"],
  byteOrder: [5, "u8"],
  type: [16, "u16"],
  machine: [18, "u16"],
  entry: [24, "u64"],
  phoff: [32, "u64"],
  shoff: [40, "u64"],
  phentsize: [54, "u16"],
  phnum: [56, "u16"],
  shnum: [60, "u16"],
  shstrndx: [62, "u16"],
});

/** Why a file with these first bytes is no riscv64 executable, to follow the file's name. */
export function problemInHeader(start: Uint8Array): string | undefined {
  if (!isElf(start)) return "is not an ELF executable";
  if (start.length < ELF_HEADER.size) return "is truncated: it ends inside its header";
  const { wordSize, byteOrder, machine, type } = ELF_HEADER.decode(start);
  if (byteOrder !== 1) return `is built for a big-endian machine; ${REBUILD}`;
  if (machine !== EM_RISCV) {
    return `is built for ${MACHINES[machine] ?? `machine ${machine}`}; ${REBUILD}`;
  }
  if (wordSize !== 2) return `is built for 32-bit RISC-V; ${REBUILD}`;
  if (type === ET_REL) return "is an object file; link it first";
  if (type !== ET_EXEC && type !== ET_DYN) return "is an ELF file, but not an executable";
}

/** A part of the file that is to be in memory. */
export type ProgramHeader = Record<
  "type" | "flags" | "offset" | "address" | "fileSize" | "memorySize" | "alignment",
  number
>;

/** `Elf64_Phdr`. */
export const PROGRAM_HEADER: Layout<ProgramHeader> = new Layout(56, {
  type: [0, "u32"],
  flags: [4, "u32"],
  offset: [8, "u64"],
  address: [16, "u64"],
  fileSize: [32, "u64"],
  memorySize: [40, "u64"],
  alignment: [48, "u64"],
});

/** The path of the loader that a file's headers ask for, if they do; empty if it is damaged. */
export function loaderIn(
  headers: readonly ProgramHeader[],
  read: (offset: number, length: number) => Uint8Array,
): string | undefined {
  const request = headers.find(({ type }) => type === PT_INTERP);
  if (!request) return undefined;
  if (request.fileSize > MAX_LOADER_PATH) return "";
  const bytes = read(request.offset, request.fileSize);
  return bytes.at(-1) === 0 ? toOsString(bytes.subarray(0, bytes.indexOf(0))) : "";
}

/** The same for a whole file, which may be damaged. */
export function loaderOfFile(file: Uint8Array): string | undefined {
  if (file.length < ELF_HEADER.size) return undefined;
  const read = (offset: number, length: number): Uint8Array =>
    file.subarray(offset, offset + length);
  const { phoff, phnum } = ELF_HEADER.decode(file);
  return loaderIn(PROGRAM_HEADER.decodeAll(read(phoff, phnum * PROGRAM_HEADER.size)), read);
}

/** `Elf64_Shdr`. */
export const SECTION_HEADER: Layout<Record<"name" | "flags" | "offset" | "size", number>> =
  new Layout(64, {
    name: [0, "u32"],
    flags: [8, "u32"],
    offset: [24, "u64"],
    size: [32, "u64"],
  });

/** `Elf64_Sym`. */
export const SYMBOL: Layout<Record<"name" | "info" | "address" | "size", number>> = new Layout(24, {
  name: [0, "u32"],
  info: [4, "u8"],
  address: [8, "u64"],
  size: [16, "u64"],
});
