// Says where a thread stands. Inside the C library, that includes the program's own call.
//
// Static binaries seldom have unwinding tables, so the way up is read from each function's
// prologue: how far it lowers sp, and where it saves ra.

import { POINTER } from "../../../abi/structs.ts";
import type { SourceLocation } from "../../../kernel/traps/context.ts";
import type { AddressSpace } from "../../../mm/address_space.ts";
import { peek } from "../../../mm/user_copy.ts";
import { decode } from "../decode/decode.ts";
import { RA, type Registers, SP } from "../registers.ts";
import type { ElfFile } from "./elf_file.ts";

const MAX_FRAMES = 24;
/** How far into a function a prologue is looked for, in bytes. */
const PROLOGUE_SIZE = 512;

/** The location of `pc`, in a thread with these registers. */
export function locate(
  file: ElfFile,
  space: AddressSpace,
  { x }: Registers,
  pc: number,
): SourceLocation | undefined {
  const { debugInfo, bias } = file;
  const here = describe(file, pc);
  let stackPointer = Number(x[SP]);
  for (let depth = 0; depth < MAX_FRAMES; depth++) {
    const there = debugInfo.isOwn(pc - bias) && describe(file, pc);
    if (there) return here && depth > 0 ? { ...here, caller: there } : there;
    const { size, returnAt } = frameOf(file, pc);
    stackPointer += size;
    // Only the innermost function can still have its return address in the register.
    if (returnAt === undefined && depth > 0) break;
    const saved = returnAt === undefined ? [] : peek(space, stackPointer + returnAt, POINTER.size);
    const returnAddress = saved.length === POINTER.size
      ? POINTER.decode(Uint8Array.from(saved)).value
      : Number(x[RA]);
    // The call is the instruction before that.
    pc = returnAddress - 2;
  }
  return here;
}

function describe({ debugInfo, bias }: ElfFile, pc: number): SourceLocation | undefined {
  const name = debugInfo.functionAt(pc - bias)?.name;
  const range = debugInfo.lineAt(pc - bias);
  if (!name && !range) return undefined;
  return { file: range?.file ?? "", line: range?.line ?? 0, ...name && { function: name } };
}

/** What the function around `pc` has done to the stack so far. `returnAt` is from its caller's sp. */
function frameOf(file: ElfFile, pc: number): { size: number; returnAt?: number } {
  const start = (file.debugInfo.functionAt(pc - file.bias)?.start ?? NaN) + file.bias;
  const code = file.bytesAt(start, Math.min(pc - start, PROLOGUE_SIZE));
  const frame: { size: number; returnAt?: number } = { size: 0 };
  /** A large frame's size is built in a register first. */
  const constants = new Array<number>(32).fill(NaN).fill(0, 0, 1);
  for (let at = 0; at < code.length;) {
    const { kind, name, rd, rs1, rs2, imm, length } = decode(
      code[at] | code[at + 1] << 8 | code[at + 2] << 16 | code[at + 3] << 24,
    );
    at += length;
    if (name === "sd" && rs1 === SP && rs2 === RA) frame.returnAt ??= imm - frame.size;
    if (name !== "add" || rd === 0) continue;
    const operand = kind === "immediate" ? imm : constants[rs2];
    if (rd === SP && rs1 === SP && operand < 0) frame.size -= operand;
    constants[rd] = constants[rs1] + operand;
  }
  return frame;
}
