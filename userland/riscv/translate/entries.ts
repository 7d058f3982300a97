// Finds the places in a page where translated code must be able to start.

import type { CodePage } from "../code_cache.ts";
import type { Instruction } from "../decode/instruction.ts";
import { ARITHMETIC } from "./arithmetic.ts";

const ALWAYS = ["auipc", "jal", "jalr", "branch", "load", "store"];

/** Whether translated code runs an instruction itself, or hands it to the interpreter. */
export function isTranslatable(instruction: Instruction | undefined): instruction is Instruction {
  if (!instruction || instruction.isMarked) return false;
  const { kind, name } = instruction;
  return kind === "register" || kind === "immediate" ? name in ARITHMETIC : ALWAYS.includes(kind);
}

/** The slots, in order, that can be reached from where the interpreter started, other than in line. */
export function findEntries(page: CodePage): number[] {
  const entries = new Set(page.starts);
  const seen = new Set<number>();
  const add = (slot: number): unknown => slot >= 0 && page.at(slot) && entries.add(slot);
  // The set grows while it is walked.
  for (let slot of entries) {
    for (let instruction; !seen.has(slot) && (instruction = page.at(slot));) {
      seen.add(slot);
      const { kind, rd, imm, length } = instruction;
      if (kind === "branch" || kind === "jal") add(slot + imm / 2);
      slot += length / 2;
      const jumps = kind === "jal" || kind === "jalr";
      if (!jumps && isTranslatable(instruction)) continue;
      // A call comes back, and so does the interpreter.
      if (jumps ? rd !== 0 : kind !== "illegal") add(slot);
      break;
    }
  }
  return [...entries].sort((one, other) => one - other);
}
