// Loads an executable. Its segments are private mappings of the file, so pages arrive on first use.
// A dynamically linked one starts in its loader, which maps the libraries itself.

import { ELF_HEADER, PROGRAM_HEADER, type ProgramHeader } from "../../../abi/elf.ts";
import { EIO, ELIBBAD, ENOMEM } from "../../../abi/errno.ts";
import { PAGE_SIZE, PROT_EXEC, PROT_READ, PROT_WRITE } from "../../../abi/mman.ts";
import { SYSCALL_NUMBERS } from "../../../abi/syscall_numbers.ts";
import type { RegularFile } from "../../../kernel/fs/regular_file.ts";
import type { Executable, NamedFile } from "../../../kernel/traps/context.ts";
import type { AddressSpace } from "../../../mm/address_space.ts";
import { ANONYMOUS, type Mapping, PROT_ALL, type Region } from "../../../mm/mapping.ts";
import { roundDown, roundUp } from "../../../mm/ram.ts";
import { copyOut } from "../../../mm/user_copy.ts";
import type { Cpu } from "../cpu.ts";
import { Hart } from "../hart.ts";
import { Registers, SP } from "../registers.ts";
import { CodeMap } from "./code_map.ts";
import { type ElfFile, PF_R, PF_W, PF_X } from "./elf_file.ts";
import type { ElfFiles } from "./elf_files.ts";
import { AT, buildStack, SIGNAL_RETURN } from "./stack.ts";

const PT_GNU_STACK = 0x6474_e551;
const VDSO: Region = {
  name: "the code that signal handlers return to",
  maxProtection: PROT_ALL,
  file: { path: "[vdso]", inode: 0 },
};
/** `li a7, rt_sigreturn` and `ecall`. An unwinder knows a signal frame by these very words. */
const RETURN_CODE = new Uint8Array(
  Uint32Array.of(SYSCALL_NUMBERS.rt_sigreturn << 20 | 0x893, 0x73).buffer,
);

/** Makes an ELF file startable by the kernel. `inode` holds its bytes. */
export function elfExecutable(
  cpu: Cpu,
  files: ElfFiles,
  file: ElfFile,
  inode: RegularFile,
): Executable {
  const start: Executable = (space, launch) => {
    const { segments, headers, header: { phoff, phnum } } = file;
    const bias = file.programBias(space.shifts.program);
    const entry = file.header.entry + bias;
    const failure = mapFile(
      space,
      file,
      bias,
      { inode, path: launch.interpreter ?? launch.name },
      "the program",
    );
    if (failure) return failure;
    const heapStart = file.end + bias + space.shifts.heap;
    space.heap = { start: heapStart, end: heapStart };
    const loader = launch.loader && mapLoader(space, files, launch.loader);
    if (typeof loader === "number") return loader;

    const returnPage = {
      start: SIGNAL_RETURN,
      end: SIGNAL_RETURN + PAGE_SIZE,
      protection: PROT_READ | PROT_EXEC,
      region: VDSO,
    };
    const error = mapWithBytes(space, returnPage, SIGNAL_RETURN, RETURN_CODE);
    if (error) return error;
    const first = segments.find(({ offset, fileSize }) =>
      offset <= phoff && phoff < offset + fileSize
    );
    const auxiliary: Record<number, number> = {
      [AT.PHDR]: first ? bias + first.address + phoff - first.offset : 0,
      [AT.PHENT]: PROGRAM_HEADER.size,
      [AT.PHNUM]: phnum,
      [AT.ENTRY]: entry,
    };
    if (loader) auxiliary[AT.BASE] = loader.bias;
    const runsCode = headers.some(({ type, flags }) => type === PT_GNU_STACK && flags & PF_X);
    const stackPointer = buildStack(space, launch, auxiliary, runsCode);
    if (stackPointer < 0) return stackPointer;

    const registers = new Registers();
    registers.pc = loader?.entry ?? entry;
    registers.x[SP] = BigInt(stackPointer);
    return new Hart(cpu, new CodeMap(files, file, space), registers, stackPointer);
  };
  return Object.assign(start, { loader: file.loader });
}

function mapLoader(
  space: AddressSpace,
  files: ElfFiles,
  source: NamedFile,
): { bias: number; entry: number } | number {
  if (source.inode.size < ELF_HEADER.size) return -EIO;
  const file = files.inInode(source.inode);
  if (typeof file === "string" || file.problemAsProgram) return -ELIBBAD;
  const bias = file.alignment && space.pickAddress(file.end, file.alignment);
  if (bias === undefined) return -ENOMEM;
  return mapFile(space, file, bias, source, "the loader") ||
    { bias, entry: file.header.entry + bias };
}

/** @param owner What explanations call the file. */
function mapFile(
  space: AddressSpace,
  file: ElfFile,
  bias: number,
  source: NamedFile,
  owner: string,
): number {
  for (const segment of file.segments) {
    const error = mapSegment(space, { ...segment, address: segment.address + bias }, source, owner);
    if (error) return error;
  }
  return 0;
}

function mapSegment(
  space: AddressSpace,
  { flags, offset, address, fileSize, memorySize }: ProgramHeader,
  { inode, path }: NamedFile,
  owner: string,
): number {
  const protection = (flags & PF_R ? PROT_READ : 0) | (flags & PF_W ? PROT_WRITE : 0) |
    (flags & PF_X ? PROT_EXEC : 0);
  const [start, dataEnd, end] = [
    roundDown(address),
    address + fileSize,
    roundUp(address + memorySize),
  ];
  const fileEnd = fileSize > 0 ? roundUp(dataEnd) : start;
  const region: Region = {
    name: `${owner}'s ${flags & PF_X ? "code" : "data"}`,
    maxProtection: PROT_ALL,
    file: { path, inode: inode.number },
    original: { object: inode.memory, base: address - offset },
  };
  // What the file has after the data, in the same page, must not show through the zeros of `.bss`.
  const zeros = new Uint8Array(fileSize > 0 && memorySize > fileSize ? fileEnd - dataEnd : 0);
  const error = fileEnd > start
    ? mapWithBytes(space, { start, end: fileEnd, protection, region }, dataEnd, zeros)
    : 0;
  return error ||
    (end > fileEnd ? space.map({ start: fileEnd, end, protection, region: ANONYMOUS }) : 0);
}

/** Maps a range and writes bytes in it, even if the program may not. */
function mapWithBytes(
  space: AddressSpace,
  mapping: Mapping,
  address: number,
  bytes: Uint8Array,
): number {
  const { start, end, protection } = mapping;
  if (bytes.length === 0) return space.map(mapping);
  return space.map({ ...mapping, protection: protection | PROT_WRITE }) ||
    copyOut(space, address, bytes) ||
    space.protect(space.mappings.at(start)!, start, end, protection);
}
