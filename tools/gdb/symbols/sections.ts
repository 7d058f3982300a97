// The sections of an ELF file, in a copy that can be changed.

import { Buffer } from "node:buffer";
import { ELF_HEADER, SECTION_HEADER } from "../../../abi/elf.ts";
import { stringAt } from "../../../userland/riscv/elf/string_at.ts";

const SHF_COMPRESSED = 0x800;
const SHT_PROGBITS = 1;
/** Where some fields lie in the file's header, and in a section's. */
const [E_SHOFF, E_SHNUM] = [40, 60];
const [SH_TYPE, SH_ADDR, SH_OFFSET, SH_SIZE] = [4, 16, 24, 32];

/** One section. What lies outside the file is missing from its bytes. */
export interface Section {
  readonly name: string;
  readonly address: number;
  readonly isCompressed: boolean;
  readonly bytes: Buffer;
}

/** A copy of an ELF file. */
export class Sections {
  readonly file: Buffer;
  readonly all: readonly Section[];
  readonly #table: Buffer;
  readonly #namesIndex: number;

  constructor(original: Uint8Array) {
    const file = this.file = Buffer.from(original);
    const { shoff, shnum, shstrndx } = ELF_HEADER.decode(file);
    this.#table = file.subarray(shoff, shoff + shnum * SECTION_HEADER.size);
    this.#namesIndex = shstrndx;
    const headers = SECTION_HEADER.decodeAll(this.#table);
    const contents = ({ offset = 0, size = 0 } = {}): Buffer =>
      file.subarray(offset, offset + size);
    this.all = headers.map((header, index) => ({
      name: stringAt(contents(headers[shstrndx]), header.name),
      address: Number(this.#table.readBigUint64LE(index * SECTION_HEADER.size + SH_ADDR)),
      isCompressed: (header.flags & SHF_COMPRESSED) !== 0,
      bytes: contents(header),
    }));
  }

  named(name: string): Section | undefined {
    return this.all.find((section) => section.name === name);
  }

  /** The file with a section added, or with new contents for it. All that is new goes at the end. */
  with(name: string, contents: Uint8Array): Uint8Array {
    const { file, all } = this;
    const oldNames = all[this.#namesIndex]?.bytes;
    if (!oldNames || all.length >= 0xff00) return file;
    const names = Buffer.concat([oldNames, Buffer.from(`${name}\0`)]);
    const found = all.findIndex((section) => section.name === name);
    const count = all.length + (found < 0 ? 1 : 0);
    const table = Buffer.concat([this.#table], count * SECTION_HEADER.size);
    const place = (index: number, offset: number, size: number): void => {
      table.writeBigUint64LE(BigInt(offset), index * SECTION_HEADER.size + SH_OFFSET);
      table.writeBigUint64LE(BigInt(size), index * SECTION_HEADER.size + SH_SIZE);
    };
    const index = found < 0 ? all.length : found;
    table.writeUint32LE(oldNames.length, index * SECTION_HEADER.size);
    table.writeUint32LE(SHT_PROGBITS, index * SECTION_HEADER.size + SH_TYPE);
    place(index, file.length + table.length, contents.length);
    place(this.#namesIndex, file.length + table.length + contents.length, names.length);
    const whole = Buffer.concat([file, table, contents, names]);
    whole.writeBigUint64LE(BigInt(file.length), E_SHOFF);
    whole.writeUint16LE(count, E_SHNUM);
    return whole;
  }
}
