// Works out the frame at every instruction of a section, with the analysis behind kernlet's own backtraces.

import type { Range } from "../../../mm/page_table.ts";
import { decode, lengthOf } from "../../../userland/riscv/decode/decode.ts";
import type { Instruction } from "../../../userland/riscv/decode/instruction.ts";
import {
  type FrameLayout,
  isCall,
  layoutOf,
  lowersStack,
  walk,
} from "../../../userland/riscv/elf/frame_layout.ts";
import { RA } from "../../../userland/riscv/registers.ts";
import type { Section } from "./sections.ts";

/** Some instructions that have the same frame. */
export interface Row extends Range {
  readonly layout: FrameLayout;
}

/** Instructions by slot, which is an offset in their section, halved. */
type Slots = readonly (Instruction | undefined)[];

/**
 * The rows for those instructions whose frame can be known, in order.
 *
 * @param named Where symbols say that functions start.
 * @param described The code that the file has tables for already.
 */
export function frameRows(
  section: Section,
  named: readonly number[],
  described: readonly Range[],
): Row[] {
  const code = decodeAll(section, described);
  const starts = findStarts(code, named.map((address) => address - section.address));
  /** `null` where a path has come and lost track of the frame. */
  const layouts = new Array<FrameLayout | null | undefined>(code.length).fill(undefined);
  const rows: Row[] = [];
  /** No path leads to the cases of a `switch`, which have the frame of its computed jump. */
  let atSwitch: FrameLayout | undefined;
  code.forEach((instruction, slot) => {
    if (!instruction) return;
    if (starts[slot]) {
      atSwitch = undefined;
      const inFunction = (offset: number): Instruction | undefined => {
        const at = offset >> 1;
        return (at !== slot && starts[at]) || layouts[at] !== undefined ? undefined : code[at];
      };
      let layout: FrameLayout | undefined;
      for (const [path, { kind, rd, rs1 }] of walk(inFunction, 2 * slot)) {
        const next = layoutOf(path);
        if (!areAlike(layout, next)) layout = next;
        layouts[path.pc >> 1] = layout ?? null;
        if (kind === "jalr" && rd === 0 && rs1 !== RA && layout?.size) atSwitch ??= layout;
      }
    }
    const layout = layouts[slot] === undefined ? atSwitch : layouts[slot];
    const [start, last] = [section.address + 2 * slot, rows.at(-1)];
    if (last?.end === start && last.layout === layout) last.end += instruction.length;
    else if (layout) rows.push({ start, end: start + instruction.length, layout });
  });
  return rows;
}

function decodeAll({ address, bytes }: Section, skipped: readonly Range[]): Slots {
  const isSkipped = new Uint8Array(bytes.length);
  for (const { start, end } of skipped) {
    isSkipped.fill(1, Math.max(0, start - address), Math.max(0, end - address));
  }
  const code = new Array<Instruction | undefined>(bytes.length >> 1).fill(undefined);
  // Most words come again and again.
  const decoded = new Map<number, Instruction>();
  for (let at = 0; at + 2 <= bytes.length; at += code[at >> 1]?.length ?? 2) {
    if (isSkipped[at]) continue;
    let word = bytes[at] | bytes[at + 1] << 8;
    if (lengthOf(word) === 4) word |= bytes[at + 2] << 16 | bytes[at + 3] << 24;
    if (!decoded.has(word)) decoded.set(word, decode(word));
    code[at >> 1] = decoded.get(word);
  }
  return code;
}

/** A stripped library names only what it exports. The rest is called, or has a prologue after other code's end. */
function findStarts(code: Slots, namedOffsets: readonly number[]): Uint8Array {
  const starts = new Uint8Array(code.length);
  for (const offset of namedOffsets) starts[offset / 2] = 1;
  let followsJump = false;
  code.forEach((instruction, slot) => {
    if (!instruction) return;
    const { kind, imm } = instruction;
    if (kind === "jal" && isCall(instruction)) starts[slot + (imm >> 1)] = 1;
    if (followsJump && lowersStack(instruction)) starts[slot] = 1;
    followsJump = kind === "jal" || kind === "jalr";
  });
  return starts;
}

function areAlike(one: FrameLayout | undefined, other: FrameLayout | undefined): boolean {
  return !!one && !!other && one.base === other.base && one.size === other.size &&
    one.returnAt === other.returnAt && one.framePointerAt === other.framePointerAt &&
    one.othersAt!.length === other.othersAt!.length &&
    one.othersAt!.every((saved, index) => saved === other.othersAt![index]);
}
