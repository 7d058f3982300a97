// Static riscv64 Linux executables, as a program format.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { RegularFile } from "../../kernel/fs/regular_file.ts";
import type { Executable } from "../../kernel/traps/context.ts";
import { UsageError } from "../../kernel/usage_error.ts";
import { Ram } from "../../mm/ram.ts";
import { Tlb } from "../../mm/tlb.ts";
import { Cpu } from "./cpu.ts";
import { type ByteSource, ElfFile } from "./elf/elf_file.ts";
import { elfExecutable } from "./elf/load.ts";
import type { Translator } from "./translate/translator.ts";

/** A machine's RAM, TLB and processor. They are kept from one run to the next. */
export class Hardware {
  readonly ram: Ram;
  /** A run that ends well leaves it empty. */
  readonly tlb: Tlb = new Tlb();
  #cpu: Cpu | undefined;
  /** The files that the host gave, so that their symbols are read once. */
  readonly #opened = new WeakMap<Uint8Array, ElfFile | string>();

  /** @param translator Made for RAM of this size. Without one, binaries are only interpreted. */
  constructor(frameCount: number, private readonly translator?: Translator) {
    this.ram = new Ram(frameCount, translator?.buffer);
  }

  /** Throws `UsageError`, with the cure, unless bytes from the host are a program that can run. */
  requireRunnable(bytes: Uint8Array, name: string): void {
    const file = this.#open(bytes);
    if (typeof file === "string") throw new UsageError(`${name} ${file}`);
  }

  /** How to run a file, if it is an executable. */
  readonly binaryFormat = (inode: RegularFile): Executable | undefined => {
    const file = inode.origin ? this.#open(inode.origin) : ElfFile.open(sourceOf(inode));
    if (typeof file === "string") return undefined;
    return elfExecutable(this.#cpu ??= new Cpu(this.ram, this.translator), file, inode);
  };

  #open(bytes: Uint8Array): ElfFile | string {
    const read = (offset: number, length: number): Uint8Array =>
      bytes.subarray(offset, offset + length);
    if (!this.#opened.has(bytes)) {
      this.#opened.set(bytes, ElfFile.open({ size: bytes.length, stored: bytes.length, read }));
    }
    return this.#opened.get(bytes)!;
  }
}

function sourceOf(inode: RegularFile): ByteSource {
  return {
    size: inode.size,
    stored: inode.memory.frames.size * PAGE_SIZE,
    read(offset: number, length: number): Uint8Array {
      const bytes = new Uint8Array(length);
      inode.load(bytes, offset);
      return bytes;
    },
  };
}
