// The copy of an executable or a library that gdb is given. It has the same code and data.
//
// The C library for riscv64 has hardly any unwinding tables, and without them gdb loses its way: a
// backtrace from a failed `assert` ends before the program's own code. So the copy has tables added.

import { ElfFiles } from "../../../userland/riscv/elf/elf_files.ts";
import { describedIn, withRows } from "./call_frame_info.ts";
import { frameRows } from "./frame_rows.ts";
import { Sections } from "./sections.ts";
import { tidyPaths } from "./tidy_paths.ts";

/** More code than this would take longer than gdb waits. */
const MAX_CODE = 4 * 2 ** 20;

/** gdb opens each file twice, and a sweep keeps one executable for each of its findings. */
const COPIES = new WeakMap<Uint8Array, Uint8Array>();

/** The copy of an ELF file. */
export function copyForGdb(original: Uint8Array): Uint8Array {
  if (!COPIES.has(original)) COPIES.set(original, makeCopy(original));
  return COPIES.get(original)!;
}

function makeCopy(original: Uint8Array): Uint8Array {
  const elf = new ElfFiles().inBytes(original);
  if (typeof elf === "string") return original;
  const sections = new Sections(original);
  const [strings, lineStrings, ehFrame, debugFrame, text] = [
    ".debug_str",
    ".debug_line_str",
    ".eh_frame",
    ".debug_frame",
    ".text",
  ].map((name) => sections.named(name));
  for (const section of [strings, lineStrings]) {
    if (section && !section.isCompressed) tidyPaths(section.bytes);
  }
  if (!text || text.bytes.length > MAX_CODE || debugFrame?.isCompressed) return sections.file;
  const described = [ehFrame, debugFrame].flatMap((section) => section ? describedIn(section) : []);
  const rows = frameRows(text, elf.debugInfo.functions.map(({ start }) => start), described);
  return sections.with(".debug_frame", withRows(debugFrame?.bytes ?? new Uint8Array(), rows));
}
