// DWARF's call frame information, by which gdb finds a function's caller. A section is a row of
// entries, each after its length: common ones, and descriptions of code that each refer to one.

import { Buffer } from "node:buffer";
import type { Range } from "../../../mm/page_table.ts";
import type { FrameLayout } from "../../../userland/riscv/elf/frame_layout.ts";
import { FP, RA, SP } from "../../../userland/riscv/registers.ts";
import type { Row } from "./frame_rows.ts";
import type { Section } from "./sections.ts";

const [ADVANCE_LOC4, DEF_CFA, OFFSET, RESTORE] = [0x04, 0x0c, 0x80, 0xc0];
/** Its mark, version 1, no augmentation, a unit of 1 for code and of -1 for data, and where the return address is. */
const COMMON_ENTRY = [0xff, 0xff, 0xff, 0xff, 1, 0, 1, 0x7f, RA];

/** The code that `.eh_frame` or `.debug_frame` describes, with addresses as RISC-V's compilers write them. */
export function describedIn({ name, address, bytes }: Section): Range[] {
  const ranges: Range[] = [];
  const isEh = name === ".eh_frame";
  for (let at = 0; at + (isEh ? 16 : 24) <= bytes.length; at += 4 + bytes.readUint32LE(at)) {
    if (bytes.readUint32LE(at) === 0 || bytes.readInt32LE(at + 4) === (isEh ? 0 : -1)) continue;
    const start = isEh
      ? address + at + 8 + bytes.readInt32LE(at + 8)
      : Number(bytes.readBigUint64LE(at + 8));
    ranges.push({ start, end: start + bytes.readUint32LE(at + (isEh ? 12 : 16)) });
  }
  return ranges;
}

/** The contents of `.debug_frame`, with entries for some more instructions. */
export function withRows(section: Uint8Array, rows: readonly Row[]): Uint8Array {
  const entries = [section, entry(COMMON_ENTRY)];
  for (let next = 0; next < rows.length;) {
    const { start } = rows[next];
    const program: number[] = [];
    const rules = new Array<number>(32).fill(0);
    let [written, end] = [start, start];
    for (; rows[next]?.start === end; end = rows[next++].end) {
      program.push(
        ADVANCE_LOC4,
        ...fixed(end - written, 4),
        ...changesTo(rules, rows[next].layout),
      );
      written = end;
    }
    entries.push(
      entry(
        [...fixed(section.length, 4), ...fixed(start, 8), ...fixed(end - start, 8)].concat(program),
      ),
    );
  }
  return Buffer.concat(entries);
}

/** The instructions that bring the rules in line with a layout. A rule is a saved register's place, or 0. */
function changesTo(rules: number[], layout: FrameLayout): number[] {
  const { base, size, returnAt = 0, framePointerAt = 0, othersAt = [] } = layout;
  const changes = [DEF_CFA, base === "sp" ? SP : FP, ...variable(size)];
  const old = [...rules];
  rules.fill(0);
  [rules[RA], rules[FP]] = [returnAt, framePointerAt];
  for (const [register, offset] of othersAt) rules[register] = offset;
  rules.forEach((offset, register) => {
    if (offset === old[register]) return;
    changes.push(...offset ? [OFFSET | register, ...variable(-offset)] : [RESTORE | register]);
  });
  return changes;
}

/** Zeros do nothing, and keep the next entry aligned. */
function entry(contents: number[]): Uint8Array {
  const bytes = Buffer.alloc(Math.ceil((4 + contents.length) / 8) * 8);
  bytes.writeUint32LE(bytes.length - 4);
  bytes.set(contents, 4);
  return bytes;
}

function fixed(value: number, size: number): number[] {
  return size === 0 ? [] : [value % 256, ...fixed(Math.floor(value / 256), size - 1)];
}

/** Seven bits to a byte: ULEB128. */
function variable(value: number): number[] {
  return value < 128 ? [value] : [128 + value % 128, ...variable(Math.floor(value / 128))];
}
