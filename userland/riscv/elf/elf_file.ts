// Reads the headers of an executable or a shared library, and says why a file cannot be run.

import {
  ELF_HEADER,
  ET_DYN,
  loaderIn,
  problemInHeader,
  PROGRAM_HEADER,
  type ProgramHeader,
  SECTION_HEADER,
} from "../../../abi/elf.ts";
import { PAGE_SIZE } from "../../../abi/mman.ts";
import { USER_START } from "../../../mm/address_space.ts";
import { roundDown, roundUp } from "../../../mm/ram.ts";
import { decode } from "../decode/decode.ts";
import type { Instruction } from "../decode/instruction.ts";
import { findStdout, type Stdout } from "../stdio.ts";
import { DebugInfo } from "./debug_info.ts";
import { type FrameLayout, frameLayouts, isCall } from "./frame_layout.ts";
import { findMain, ownInDynamic, ownInStatic } from "./own_code.ts";
import { STACK_BOTTOM } from "./stack.ts";
import { stringAt } from "./string_at.ts";

const PT_LOAD = 1;
/** A segment's flags. */
export const [PF_X, PF_W, PF_R] = [1, 2, 4];
const SHF_COMPRESSED = 0x800;
const MAX_PROGRAM_HEADERS = 128;
const MAX_SECTION_SIZE = 64 * 2 ** 20;
/** The C library's data comes last in its segment, and is far smaller than this. */
const MAX_SEARCHED_DATA = 2 ** 20;
/** Where a position-independent executable goes, or just below if it asks to be aligned. */
const PIE_BASE = 0x2a_aaaa_a000;

/** A file's bytes, wherever they are kept. */
export interface ByteSource {
  readonly size: number;
  /** How many of them are not in holes. No section is believed to be larger. */
  readonly stored: number;
  /** Bytes that lie inside the file. */
  read(offset: number, length: number): Uint8Array;
}

/** A riscv64 executable or shared library. Its addresses are those in the file. */
export class ElfFile {
  readonly headers: readonly ProgramHeader[];
  readonly segments: readonly ProgramHeader[];
  /** The range of its segments, in whole pages. */
  readonly start: number;
  readonly end: number;
  /** What its place in memory must be a multiple of; 0 if it cannot be moved. */
  readonly alignment: number;
  /** The path of the loader that it asks for, if it is dynamically linked; empty if that is damaged. */
  readonly loader: string | undefined;
  readonly #frameLayouts = new Map<number, FrameLayout[]>();
  readonly #returnAddresses = new Set<number>();
  readonly #owned = new Map<number, boolean>();
  #isOwn: ((address: number) => boolean) | undefined;
  #debugInfo: DebugInfo | undefined;
  #stdouts: Stdout[] | undefined;
  #endsOfStartUp: [number | undefined] | undefined;

  private constructor(
    readonly source: ByteSource,
    readonly header: ReturnType<typeof ELF_HEADER.decode>,
  ) {
    const table = source.read(header.phoff, header.phnum * PROGRAM_HEADER.size);
    const headers = this.headers = PROGRAM_HEADER.decodeAll(table);
    const segments = this.segments = headers.filter(({ type, memorySize }) =>
      type === PT_LOAD && memorySize > 0
    );
    this.start = roundDown(Math.min(...segments.map(({ address }) => address)));
    this.end = roundUp(
      Math.max(...segments.map(({ address, memorySize }) => address + memorySize)),
    );
    this.alignment = header.type === ET_DYN ? alignmentOf(headers) : 0;
    this.loader = loaderIn(
      headers,
      (offset, length) =>
        offset + length <= source.size ? source.read(offset, length) : new Uint8Array(),
    );
  }

  /** What a file holds, or what is wrong with it, to follow the file's name. */
  static open(source: ByteSource): ElfFile | string {
    const start = source.read(0, Math.min(source.size, ELF_HEADER.size));
    const problem = problemInHeader(start);
    if (problem) return problem;
    const header = ELF_HEADER.decode(start);
    const { phoff, phnum, phentsize } = header;
    if (phentsize !== PROGRAM_HEADER.size || phnum === 0 || phnum > MAX_PROGRAM_HEADERS) {
      return "is damaged: its table of segments makes no sense";
    }
    if (phoff + phnum * phentsize > source.size) {
      return "is truncated: it ends inside its table of segments";
    }
    const file = new ElfFile(source, header);
    return file.#damage() ?? file;
  }

  /** Its symbols and lines. They are read when first needed. */
  get debugInfo(): DebugInfo {
    return this.#debugInfo ??= new DebugInfo((name) => this.#read(this.#section(name)));
  }

  /** The C library's `stdout`, if that is in its data. It is looked for when first needed. */
  get stdout(): Stdout | undefined {
    const { segments, source } = this;
    this.#stdouts ??= segments.filter(({ flags }) => flags & PF_W).flatMap(
      ({ offset, address, fileSize }) => {
        const skipped = Math.max(0, fileSize - MAX_SEARCHED_DATA);
        return findStdout(source.read(offset + skipped, fileSize - skipped), address + skipped) ??
          [];
      },
    );
    return this.#stdouts.at(-1);
  }

  /** Where its loader or its C library hands over to it, if it has one. */
  get endOfStartUp(): number | undefined {
    const { loader, header: { entry } } = this;
    this.#endsOfStartUp ??= [
      loader === undefined ? findMain(this.debugInfo, this.#instructionAt, entry) : entry,
    ];
    return this.#endsOfStartUp[0];
  }

  /** Why it cannot be started, if it cannot. */
  get problemAsProgram(): string | undefined {
    const { header: { entry }, segments, start, end } = this;
    const bias = this.programBias(0);
    if (start + bias < USER_START || end + bias > STACK_BOTTOM) {
      return "has a segment outside user space; link it at an address from 0x10000 up";
    }
    if (this.loader === "") return "is damaged: the name of its loader makes no sense";
    const starts = segments.some(({ flags, address, memorySize }) =>
      flags & PF_X && entry >= address && entry < address + memorySize
    );
    if (entry === 0 || !starts || entry % 2 !== 0) {
      return "has no entry point in its code; is it a shared library?";
    }
    return undefined;
  }

  /** What is added to its addresses when it is the program, and is asked to lie `shift` bytes lower. */
  programBias(shift: number): number {
    return this.alignment && roundDown(PIE_BASE - shift, this.alignment);
  }

  holds(address: number): boolean {
    return address >= this.start && address < this.end;
  }

  /** The layouts that the frame at an instruction may have, the likeliest first. */
  frameLayouts(pc: number): readonly FrameLayout[] {
    let layouts = this.#frameLayouts.get(pc);
    if (layouts) return layouts;
    layouts = frameLayouts(this.#instructionAt, pc, this.debugInfo.functionAt(pc)?.start);
    this.#frameLayouts.set(pc, layouts);
    return layouts;
  }

  /** Whether an instruction is from the file's own sources, and not from a library or the linker. */
  isOwn(pc: number, isLibrary: boolean): boolean {
    let isOwn = this.#owned.get(pc);
    if (isOwn !== undefined || !this.holds(pc)) return isOwn ?? false;
    this.#isOwn ??= this.#findOwnCode(isLibrary);
    this.#owned.set(pc, isOwn = this.#isOwn(pc));
    return isOwn;
  }

  /** Whether the instruction before an address is a call. */
  followsCall(address: number): boolean {
    if (this.#returnAddresses.has(address)) return true;
    // The entry point is on every stack, and may well come after a call that never returns.
    const follows = address !== this.header.entry && [4, 2].some((length) => {
      const before = this.#instructionAt(address - length);
      return before?.length === length && isCall(before);
    });
    if (follows) this.#returnAddresses.add(address);
    return follows;
  }

  #findOwnCode(isLibrary: boolean): (address: number) => boolean {
    const { debugInfo, loader, header: { entry } } = this;
    if (!isLibrary && loader === undefined) {
      return ownInStatic(debugInfo, this.#instructionAt, entry);
    }
    const { offset = 0, size = 0 } = this.#section(".plt") ?? {};
    const holder = this.segments.findLast((segment) => segment.offset <= offset);
    const start = holder ? holder.address + offset - holder.offset : 0;
    return ownInDynamic(debugInfo, this.#instructionAt, entry, { start, end: start + size });
  }

  readonly #instructionAt = (pc: number): Instruction | undefined => {
    const segment = this.segments.find(({ flags, address, fileSize }) =>
      flags & PF_X && pc >= address && pc + 2 <= address + fileSize
    );
    if (!segment) return undefined;
    const within = pc - segment.address;
    const bytes = this.source.read(segment.offset + within, Math.min(4, segment.fileSize - within));
    return decode(bytes[0] | bytes[1] << 8 | bytes[2] << 16 | bytes[3] << 24);
  };

  #damage(): string | undefined {
    for (const { offset, address, fileSize, memorySize } of this.segments) {
      if (fileSize > memorySize) {
        return "is damaged: a segment is larger in the file than in memory";
      }
      if (fileSize > 0 && offset + fileSize > this.source.size) {
        return "is truncated: it ends inside a segment";
      }
      if (fileSize > 0 && (address - offset) % PAGE_SIZE !== 0) {
        return "is damaged: a segment is not aligned with its place in the file";
      }
    }
  }

  #section(wanted: string): ReturnType<typeof SECTION_HEADER.decode> | undefined {
    const { shoff, shnum, shstrndx } = this.header;
    const sections = SECTION_HEADER.decodeAll(
      this.#read({ offset: shoff, size: shnum * SECTION_HEADER.size }),
    );
    const names = this.#read(sections[shstrndx]);
    return sections.find(({ name }) => stringAt(names, name) === wanted);
  }

  /** Running needs no sections, so one that is missing or damaged just reads as empty. */
  #read(
    { offset = 0, size = 0, flags = 0 }: { offset?: number; size?: number; flags?: number } = {},
  ): Uint8Array {
    const { source } = this;
    const isWhole = offset + size <= source.size &&
      size <= Math.min(source.stored, MAX_SECTION_SIZE);
    return isWhole && !(flags & SHF_COMPRESSED) ? source.read(offset, size) : new Uint8Array();
  }
}

/** The largest alignment that a segment asks for. As in Linux, only a power of two counts. */
function alignmentOf(headers: readonly ProgramHeader[]): number {
  const wanted = headers.filter(({ type, alignment }) =>
    type === PT_LOAD && Number.isFinite(alignment) &&
    2 ** Math.round(Math.log2(alignment)) === alignment
  );
  return Math.max(PAGE_SIZE, ...wanted.map(({ alignment }) => alignment));
}
