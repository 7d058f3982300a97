// The ELF files that a machine has met. Each is read once, so that its symbols are too.

import { PAGE_SIZE } from "../../../abi/mman.ts";
import type { Timespec } from "../../../abi/structs.ts";
import type { RegularFile } from "../../../kernel/fs/regular_file.ts";
import { type ByteSource, ElfFile } from "./elf_file.ts";

/** Opens files. Each gives an `ElfFile`, or what is wrong with it, to follow its name. */
export class ElfFiles {
  /** The host's bytes last over many runs. */
  readonly #given = new WeakMap<Uint8Array, ElfFile | string>();
  readonly #written = new WeakMap<RegularFile, { ctime: Timespec; file: ElfFile | string }>();

  /** @param demangle Turns a symbol into the name that its source has for it. */
  constructor(readonly demangle: (symbol: string) => string = (symbol) => symbol) {}

  inBytes(bytes: Uint8Array): ElfFile | string {
    if (!this.#given.has(bytes)) this.#given.set(bytes, ElfFile.open(bytesSource(bytes)));
    return this.#given.get(bytes)!;
  }

  inInode(inode: RegularFile): ElfFile | string {
    // A file that is fetched from the host on first use has no origin before that.
    inode.load(new Uint8Array(), 0);
    const { origin, ctime } = inode;
    if (origin) return this.inBytes(origin);
    if (this.#written.get(inode)?.ctime !== ctime) {
      this.#written.set(inode, { ctime, file: ElfFile.open(inodeSource(inode)) });
    }
    return this.#written.get(inode)!.file;
  }
}

function bytesSource(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    stored: bytes.length,
    read: (offset, length) => bytes.subarray(offset, offset + length),
  };
}

function inodeSource(inode: RegularFile): ByteSource {
  return {
    size: inode.size,
    stored: inode.memory.pageCount * PAGE_SIZE,
    read(offset: number, length: number): Uint8Array {
      const bytes = new Uint8Array(length);
      inode.load(bytes, offset);
      return bytes;
    },
  };
}
