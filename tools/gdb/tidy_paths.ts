// kernlet pads the folders in a C program's debug information with hundreds of slashes, so that the
// executable has one size wherever its sources lie. gdb would print them all, so its copy has none.

import { Buffer } from "node:buffer";
import { ELF_HEADER, SECTION_HEADER } from "../../abi/elf.ts";
import { stringAt } from "../../userland/riscv/elf/string_at.ts";

/** Their strings are found by offset, so one can be cut short where it stands. */
const STRING_SECTIONS = [".debug_str", ".debug_line_str"];

/** A copy of an ELF file that differs only in how those folders are spelt. */
export function withTidyPaths(file: Uint8Array): Uint8Array {
  if (file.length < ELF_HEADER.size) return file;
  const copy = Buffer.from(file);
  const { shoff, shnum, shstrndx } = ELF_HEADER.decode(file);
  const sections = SECTION_HEADER.decodeAll(
    file.subarray(shoff, shoff + shnum * SECTION_HEADER.size),
  );
  const contents = ({ offset = 0, size = 0 } = {}): Buffer => copy.subarray(offset, offset + size);
  const names = contents(sections[shstrndx]);
  for (const section of sections) {
    if (!STRING_SECTIONS.includes(stringAt(names, section.name))) continue;
    const strings = contents(section);
    for (
      const { 1: slashes, 2: path, index } of strings.toString("latin1").matchAll(
        /(?<![^\0])(\/{2,})([^\0]*)/g,
      )
    ) {
      // The linker lets a short string share the end of a longer one, so that end must stay.
      if (path.length + 2 < slashes.length) strings.write(`/${path}\0`, index, "latin1");
    }
  }
  return copy;
}
