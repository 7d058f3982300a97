// riscv64 Linux executables, as a program format.

import type { RegularFile } from "../../kernel/fs/regular_file.ts";
import type { Executable } from "../../kernel/traps/context.ts";
import { UsageError } from "../../kernel/usage_error.ts";
import { Ram } from "../../mm/ram.ts";
import { Tlb } from "../../mm/tlb.ts";
import type { CodeFilter } from "./access_watch.ts";
import { Cpu } from "./cpu.ts";
import { ElfFiles } from "./elf/elf_files.ts";
import { elfExecutable } from "./elf/load.ts";
import type { Probe } from "./probe.ts";
import type { Translator } from "./translate/translator.ts";

/** A machine's RAM, TLB and processor. They are kept from one run to the next. */
export class Hardware {
  readonly ram: Ram;
  /** A run that ends well leaves it empty. */
  readonly tlb: Tlb;
  /** Set for a run that replays a recording that was made with such a filter. */
  accessFilter: CodeFilter | undefined;
  /** Set for a run under a debugger. */
  probe: Probe | undefined;
  #cpu: Cpu | undefined;
  readonly #files: ElfFiles;

  /** @param translator Made for RAM of this size. Without one, binaries are only interpreted. */
  constructor(
    frameCount: number,
    private readonly translator?: Translator,
    demangle?: (symbol: string) => string,
    tlbSize?: number,
  ) {
    this.tlb = new Tlb(tlbSize);
    this.ram = new Ram(frameCount, translator?.buffer);
    this.#files = new ElfFiles(demangle);
  }

  /** Throws `UsageError`, with the cure, unless bytes from the host are a program that can run. */
  requireRunnable(bytes: Uint8Array, name: string): void {
    const file = this.#files.inBytes(bytes);
    const problem = typeof file === "string" ? file : file.problemAsProgram;
    if (problem) throw new UsageError(`${name} ${problem}`);
  }

  /** How to run a file, if it is an executable. */
  readonly binaryFormat = (inode: RegularFile): Executable | undefined => {
    const file = this.#files.inInode(inode);
    if (typeof file === "string" || file.problemAsProgram) return undefined;
    const cpu = this.#cpu ??= new Cpu(this.ram, this.tlb, this.translator);
    cpu.watch.filter = this.accessFilter;
    cpu.bus.probe = this.probe;
    return elfExecutable(cpu, this.#files, file, inode);
  };
}
