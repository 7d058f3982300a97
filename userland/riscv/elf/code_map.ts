// Which file each address of a process comes from: its executable, or a shared library.
//
// The loader maps libraries with plain `mmap` calls, so the mappings are all that is consulted.

import { PROT_EXEC } from "../../../abi/mman.ts";
import { hex } from "../../../abi/names.ts";
import { RegularFile } from "../../../kernel/fs/regular_file.ts";
import type { SourceLocation } from "../../../kernel/traps/context.ts";
import type { AddressSpace } from "../../../mm/address_space.ts";
import { backingOf, type Mapping } from "../../../mm/mapping.ts";
import { isUserAddress } from "../../../mm/mmu.ts";
import type { Stdout } from "../stdio.ts";
import { type ElfFile, PF_W, PF_X } from "./elf_file.ts";
import type { ElfFiles } from "./elf_files.ts";
import { type FrameLayout, FRAMELESS } from "./frame_layout.ts";

/** The loader, and the C and C++ libraries. Any other library counts as the program's own code. */
const RUNTIME = /^(ld-|lib(c|m|dl|rt|pthread|atomic|gcc_s|unwind|(std)?c\+\+(abi)?)(\.so|-\d))/;

/** A file in memory. */
interface Placed {
  readonly file: ElfFile;
  /** What is added to the addresses in the file. */
  readonly bias: number;
  /** A shared library's name. */
  readonly library?: string;
  /** Whether that is one of `RUNTIME`. */
  readonly isRuntime?: boolean;
}

/** Names the addresses of one address space. */
export class CodeMap {
  readonly program: Placed;
  /** The libraries that have been looked up, by the mappings of their code. */
  readonly #libraries = new WeakMap<Mapping, Placed>();

  constructor(private readonly files: ElfFiles, program: ElfFile, readonly space: AddressSpace) {
    this.program = { file: program, bias: program.programBias(space.shifts.program) };
  }

  /** The same for a copy of the address space. */
  inSpace(space: AddressSpace): CodeMap {
    return new CodeMap(this.files, this.program.file, space);
  }

  /** The function and line of an instruction, if either is known. */
  describe(pc: number): SourceLocation | undefined {
    const { file: { debugInfo }, bias, library } = this.#holderOf(pc);
    const name = debugInfo.functionAt(pc - bias)?.name;
    const range = debugInfo.lineAt(pc - bias);
    if (!name && !range) return undefined;
    return {
      file: range?.file ?? "",
      line: range?.line ?? 0,
      ...name && { function: this.files.demangle(name) },
      ...library && { library },
    };
  }

  /** Where the code at an instruction has been inlined, the program's own line that called it. */
  inlinerOf(pc: number): SourceLocation | undefined {
    const { file: { debugInfo }, bias } = this.#holderOf(pc);
    const call = debugInfo.inlinedCallAt(pc - bias);
    return call && { ...this.describe(pc), file: call.file, line: call.line };
  }

  /** An instruction by its address: the one in its file, if it has a file. */
  byAddress(pc: number): SourceLocation {
    const { file, bias, library } = this.#holderOf(pc);
    const address = file.holds(pc - bias) ? pc - bias : pc;
    return { file: "", line: 0, function: hex(address), ...library && { library } };
  }

  /** Whether an instruction is the program's own, and not the C or C++ library's. */
  isOwn(pc: number): boolean {
    const { file, bias, library, isRuntime } = this.#holderOf(pc);
    return !isRuntime && file.isOwn(pc - bias, library !== undefined);
  }

  /** Whether an instruction is the loader's. */
  isInLoader(pc: number): boolean {
    return this.#holderOf(pc).library?.startsWith("ld-") ?? false;
  }

  /** Whether the debug information puts an instruction inside an atomic operation. */
  isAtomicAt(pc: number): boolean {
    const { file, bias } = this.#holderOf(pc);
    return file.debugInfo.isAtomicAt(pc - bias);
  }

  /** The layouts that the frame at an instruction may have, the likeliest first. */
  frameLayouts(pc: number): readonly FrameLayout[] {
    const { file, bias } = this.#holderOf(pc);
    // A call through a bad pointer has come from `ra`.
    return file.holds(pc - bias) ? file.frameLayouts(pc - bias) : [FRAMELESS];
  }

  /** Whether a function could return to an address. */
  followsCall(address: number): boolean {
    const { file, bias } = this.#holderOf(address - 2);
    return file.followsCall(address - bias);
  }

  /** The file that an instruction comes from, and what is added to the addresses in that file. */
  fileAt(pc: number): Pick<Placed, "file" | "bias"> {
    return this.#holderOf(pc);
  }

  /** The variable at an address, with the offset into it. */
  variableAt(address: number): string | undefined {
    const { mappings } = this.space;
    const mapping = this.program.file.holds(address - this.program.bias)
      ? undefined
      : mappings.at(address);
    // A library's zeroed variables go on in anonymous memory, just above its data.
    const data = mapping && (backingOf(mapping) ? mapping : mappings.at(mapping.start - 1));
    const { file, bias } = this.#libraryIn(data, PF_W) ?? this.program;
    const variable = file.debugInfo.variableAt(address - bias);
    if (!variable) return undefined;
    const offset = address - bias - variable.start;
    return this.files.demangle(variable.name) + (offset > 0 ? `+${offset}` : "");
  }

  /** The C library's `stdout`: in the executable if that is static, or else in a shared library. */
  findStdout(): Stdout | undefined {
    const libraries = [...this.space.mappings]
      .filter(({ region }) => RUNTIME.test(region.file?.path.replace(/.*\//s, "") ?? ""))
      .flatMap((mapping) => mapping.protection & PROT_EXEC && this.#libraryIn(mapping, PF_X) || []);
    for (const { file: { stdout }, bias } of [...libraries, this.program]) {
      if (stdout) return { ...stdout, address: stdout.address + bias };
    }
  }

  /** The executable, for an address that is no library's. */
  #holderOf(pc: number): Placed {
    const { program } = this;
    if (program.file.holds(pc - program.bias) || !isUserAddress(pc)) return program;
    const mapping = this.space.mappings.at(pc);
    if (!mapping) return program;
    let holder = this.#libraries.get(mapping);
    if (!holder) this.#libraries.set(mapping, holder = this.#libraryIn(mapping, PF_X) ?? program);
    return holder;
  }

  /** The library of which a mapping holds a segment that has this flag. */
  #libraryIn(mapping: Mapping | undefined, flag: number): Placed | undefined {
    const backing = mapping && backingOf(mapping);
    if (!(backing?.object.file instanceof RegularFile)) return undefined;
    const file = this.files.inInode(backing.object.file);
    if (typeof file === "string") return undefined;
    const end = mapping!.end - backing.base;
    const segment = file.segments.findLast(({ flags, offset }) => flags & flag && offset < end);
    const library = mapping!.region.file?.path.replace(/.*\//s, "");
    return segment && {
      file,
      bias: backing.base + segment.offset - segment.address,
      library,
      isRuntime: RUNTIME.test(library ?? ""),
    };
  }
}
