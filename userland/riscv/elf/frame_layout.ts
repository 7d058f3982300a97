// Works out where a function keeps its return address, by following its code.
//
// Most riscv64 C code has no unwinding tables, and a shared library names only what it exports. So
// the function is run in the abstract, along every branch, from a made-up stack pointer and return
// address. Where those values have got to at an instruction is the layout of its frame there.

import type { Instruction } from "../decode/instruction.ts";
import { FP, RA, SP } from "../registers.ts";

/** The made-up values of `sp`, `ra` and `fp` on entry, and of `ra` after a call. No code builds these. */
const [ENTRY_SP, ENTRY_RA, ENTRY_FP, SPENT_RA] = [2 ** 40, 2 ** 44, 2 ** 48, 2 ** 52];
/** s1 to s11, which a function must give back as it found them. */
const OTHERS_KEPT = [9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27];
/** The most instructions that are followed from one start. */
const MAX_INSTRUCTIONS = 20_000;
/** How many bytes before an instruction its prologue is looked for, and how many are tried. */
const [MAX_DISTANCE, MAX_PROLOGUES] = [32_768, 32];

/** A frame at one instruction. The places of saved registers are offsets from the caller's `sp`. */
export interface FrameLayout {
  /** The register that lies `size` bytes below the caller's `sp`. */
  readonly base: "sp" | "fp";
  readonly size: number;
  /** Absent while the return address is still in `ra`. */
  readonly returnAt?: number;
  /** Absent while the caller's frame pointer is still in `fp`. */
  readonly framePointerAt?: number;
  /** The places of s1 to s11, of those that have been saved. */
  readonly othersAt?: readonly Saved[];
}

/** A register's number, and its place. */
type Saved = readonly [register: number, offset: number];

/** The instruction at an address, if there is code there. */
export type Code = (address: number) => Instruction | undefined;

/** One way through a function. An unknown value is NaN. */
export interface Path {
  pc: number;
  readonly x: number[];
  returnAt?: number;
  framePointerAt?: number;
  othersAt: readonly Saved[];
}

/** What was seen from one start. */
interface Survey {
  /** The layout at the instruction that was looked for, if a path led to it. */
  there?: FrameLayout;
  /** The layout once the prologue is over. */
  body?: FrameLayout;
  /** Whether it jumps to computed addresses, as a `switch` does. */
  hasJumpTable?: boolean;
}

/** The layout of a function that has not touched the stack. */
export const FRAMELESS: FrameLayout = { base: "sp", size: 0 };

/** Whether an instruction calls a function. */
export function isCall({ kind, rd }: Instruction): boolean {
  return (kind === "jal" || kind === "jalr") && rd === RA;
}

/** Whether an instruction makes room on the stack, as a prologue does. */
export function lowersStack({ kind, name, rd, rs1, imm }: Instruction): boolean {
  return kind === "immediate" && name === "add" && rd === SP && rs1 === SP && imm < 0;
}

/**
 * The layouts that the frame at `pc` may have, the likeliest first.
 *
 * @param start Where its function starts, if a symbol says so.
 */
export function frameLayouts(code: Code, pc: number, start?: number): FrameLayout[] {
  if (start !== undefined) {
    const { there, body } = survey(code, start, pc);
    // No jump leads to a `case` or a `catch`.
    if (there || body) return [there ?? body!];
  }
  const leaves: FrameLayout[] = [];
  for (const prologue of prologuesBefore(code, pc, start).take(MAX_PROLOGUES)) {
    const { there, body, hasJumpTable } = survey(code, prologue, pc);
    if (!body) {
      if (there) leaves.push(there);
    } else if (there || hasJumpTable) return [there ?? body, ...leaves, FRAMELESS];
    else return [...leaves, FRAMELESS, body];
  }
  return [...leaves, FRAMELESS];
}

/** The instructions that lower `sp`, the nearest first. */
function* prologuesBefore(code: Code, pc: number, start: number = 0): Generator<number> {
  for (let at = pc; at >= Math.max(start, pc - MAX_DISTANCE); at -= 2) {
    const found = code(at);
    if (found && lowersStack(found)) yield at;
  }
}

function survey(code: Code, start: number, wanted: number): Survey {
  const result: Survey = {};
  for (const [path, instruction] of walk(code, start)) {
    const { kind, rs1, length } = instruction;
    if (path.pc <= wanted && wanted < path.pc + length) result.there = layoutOf(path);
    if (path.returnAt !== undefined && (isCall(instruction) || kind === "jalr" && rs1 !== RA)) {
      const layout = layoutOf(path);
      if (layout?.returnAt !== undefined) {
        result.body ??= layout;
        result.hasJumpTable ||= !isCall(instruction);
      }
    }
    if (result.there && result.body) break;
  }
  return result;
}

/** Each instruction that can be reached from a function's start, with a path that stands just before it. */
export function* walk(code: Code, start: number): Generator<[Path, Instruction]> {
  const x = new Array<number>(32).fill(NaN);
  [x[0], x[SP], x[RA], x[FP]] = [0, ENTRY_SP, ENTRY_RA, ENTRY_FP];
  const seen = new Set<number>();
  const branches: Path[] = [{ pc: start, x, othersAt: [] }];
  // A call may never return, and then what follows it is other code. So those paths go last.
  const afterCalls: Path[] = [];
  for (let path: Path | undefined; (path = branches.pop() ?? afterCalls.shift());) {
    while (!seen.has(path.pc) && seen.size < MAX_INSTRUCTIONS) {
      const { pc } = path;
      const instruction = code(pc);
      if (!instruction || instruction.kind === "illegal" || instruction.kind === "ebreak") break;
      const { kind, rs2, imm, length } = instruction;
      // This is the prologue of the next function.
      if (kind === "store" && rs2 === RA && path.x[RA] === SPENT_RA) break;
      seen.add(pc);
      yield [path, instruction];
      apply(instruction, path);
      path.pc += kind === "jal" && !isCall(instruction) ? imm : length;
      if (kind === "branch") branches.push({ ...path, x: [...path.x], pc: pc + imm });
      if (isCall(instruction)) afterCalls.push(path);
      if (isCall(instruction) || kind === "jalr") break;
    }
  }
}

/** Does to the made-up values what an instruction does. */
function apply(instruction: Instruction, path: Path): void {
  const { kind, name, rd, rs1, rs2, imm } = instruction;
  const { x } = path;
  const offset = x[rs1] + imm - ENTRY_SP;
  if (name === "sd" && rs1 === SP && offset < 0) {
    if (x[rs2] === ENTRY_RA) path.returnAt ??= offset;
    if (x[rs2] === ENTRY_FP) path.framePointerAt ??= offset;
    // A function saves such a register before it uses it, so the first store of one is that.
    if (OTHERS_KEPT.includes(rs2) && !path.othersAt.some(([saved]) => saved === rs2)) {
      path.othersAt = [...path.othersAt, [rs2, offset]];
    }
  }
  // Their `rd` is another bank's, but for a few that never yield an address.
  if (rd === 0 || kind === "float" || kind === "float-load") return;
  const operand = kind === "immediate" ? imm : kind === "register" ? x[rs2] : NaN;
  if (isCall(instruction)) x[rd] = SPENT_RA;
  else if (name === "ld" && offset === path.returnAt) x[rd] = ENTRY_RA;
  else if (name === "add" || name === "addw") x[rd] = x[rs1] + operand;
  else x[rd] = name === "sub" ? x[rs1] - operand : NaN;
}

/** The frame where a path stands, if it can be known. */
export function layoutOf({ x, returnAt, framePointerAt, othersAt }: Path): FrameLayout | undefined {
  // After `alloca` only the frame pointer is at a known distance. It points just above the saved `ra`.
  const base = x[FP] === ENTRY_SP + (returnAt ?? -8) + 8 || Number.isNaN(x[SP]) ? "fp" : "sp";
  const size = ENTRY_SP - x[base === "fp" ? FP : SP];
  // Once the epilogue has raised `sp`, the registers have their old values again.
  const ifKept = (offset?: number): number | undefined =>
    offset === undefined || ENTRY_SP + offset < x[SP] ? undefined : offset;
  const layout = {
    base,
    size,
    returnAt: ifKept(returnAt),
    framePointerAt: ifKept(framePointerAt),
    othersAt: othersAt.filter(([, offset]) => ifKept(offset) !== undefined),
  } as const;
  const isKnown = size >= 0 && size < ENTRY_SP / 2;
  return isKnown && (layout.returnAt !== undefined || x[RA] === ENTRY_RA) ? layout : undefined;
}
