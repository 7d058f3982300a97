// The interpreter: what each instruction does. It is the reference that translated code must match.

import { hex } from "../../../abi/names.ts";
import { BUS_ADRALN, ILL_ILLOPC, TRAP_BRKPT } from "../../../abi/sigaction.ts";
import { SIGBUS, SIGILL, SIGTRAP } from "../../../abi/signals.ts";
import type { Trap, Word } from "../../../kernel/traps/context.ts";
import type { Bus } from "../bus.ts";
import type { Instruction } from "../decode/instruction.ts";
import { extensionOfRegister } from "../decode/other_extensions.ts";
import { A0, A7, type Registers } from "../registers.ts";
import { executeFloat, NAN_BOX } from "./float.ts";
import { ARITHMETIC, ATOMICS, BRANCHES } from "./integer.ts";

const [FFLAGS, FRM, FCSR] = [1, 2, 3];
/** `cycle`, `time` and `instret`. All three count virtual nanoseconds. */
const COUNTERS = [0xc00, 0xc01, 0xc02];

/** What an instruction can reach. */
export interface Core {
  readonly registers: Registers;
  readonly bus: Bus;
  /** The address that `lr` has reserved. */
  reservation: number | undefined;
  /** Virtual nanoseconds since boot. */
  readonly now: number;
}

/** Runs an instruction and moves the pc on; or changes nothing, and gives the trap. */
export function execute(core: Core, instruction: Instruction): "next" | "jumped" | Trap {
  const { registers, bus } = core;
  const { x, f, pc } = registers;
  const { name, rd, rs1, rs2, imm, size, length } = instruction;
  let target: number | undefined;
  switch (instruction.kind) {
    case "immediate":
      x[rd] = ARITHMETIC[name](x[rs1], BigInt(imm));
      break;
    case "register":
      x[rd] = ARITHMETIC[name](x[rs1], x[rs2]);
      break;
    case "load": {
      const value = bus.load(Number(x[rs1]) + imm, size);
      if (value === undefined) return bus.fault;
      x[rd] = name[2] === "u" ? BigInt.asUintN(8 * size, value) : value;
      break;
    }
    case "store":
      if (!bus.store(Number(x[rs1]) + imm, size, x[rs2])) return bus.fault;
      break;
    case "branch":
      if (BRANCHES[name](x[rs1], x[rs2])) target = pc + imm;
      break;
    case "jal":
      target = pc + imm;
      x[rd] = BigInt(pc + length);
      break;
    case "jalr":
      target = Number(BigInt.asIntN(64, x[rs1] + BigInt(imm)) & ~1n);
      x[rd] = BigInt(pc + length);
      break;
    case "auipc":
      x[rd] = BigInt(pc + imm);
      break;
    case "float-load": {
      const value = bus.load(Number(x[rs1]) + imm, size);
      if (value === undefined) return bus.fault;
      f[rd] = size === 4 ? value | NAN_BOX : value;
      break;
    }
    case "float-store":
      if (!bus.store(Number(x[rs1]) + imm, size, f[rs2])) return bus.fault;
      break;
    case "float":
      if (!executeFloat(registers, instruction)) {
        return illegal(pc, "its rounding mode does not exist");
      }
      break;
    case "atomic": {
      const trap = atomic(core, instruction);
      if (trap) return trap;
      break;
    }
    case "csr":
      if (!controlRegister(core, instruction)) {
        const extension = extensionOfRegister(imm);
        return illegal(
          pc,
          extension
            ? whyLacking(extension)
            : `user code may not use register ${hex(imm)} in that way`,
        );
      }
      break;
    // Memory is sequentially consistent, and a store to code takes effect at once.
    case "fence":
      break;
    case "ecall":
      return {
        kind: "syscall",
        number: Number(x[A7]),
        args: Array.from(x.subarray(A0, A0 + 6), toWord),
      };
    case "ebreak":
      return {
        kind: "exception",
        signal: SIGTRAP,
        code: TRAP_BRKPT,
        address: pc,
        reason: "it is a breakpoint, as __builtin_trap() makes",
      };
    case "illegal":
      return illegal(pc, name ? whyLacking(name) : "that is no RV64GC user instruction");
  }
  x[0] = 0n;
  registers.pc = target ?? pc + length;
  return target === undefined ? "next" : "jumped";
}

/** Whether an instruction reads the time. */
export function readsCounter({ kind, imm }: Instruction): boolean {
  return kind === "csr" && COUNTERS.includes(imm);
}

function toWord(value: bigint): Word {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

function illegal(address: number, reason: string): Trap {
  return { kind: "exception", signal: SIGILL, code: ILL_ILLOPC, address, reason };
}

function whyLacking(extension: string): string {
  return `that instruction is from ${extension}, which kernlet lacks; ` +
    "build the program and its libraries with -march=rv64gc";
}

function atomic(core: Core, { name, rd, rs1, rs2, size }: Instruction): Trap | undefined {
  const { registers: { x }, bus } = core;
  const address = Number(x[rs1]);
  if (x[rs1] % BigInt(size) !== 0n) {
    return {
      kind: "exception",
      signal: SIGBUS,
      code: BUS_ADRALN,
      address,
      reason: `an atomic access must be aligned to its ${size} bytes`,
    };
  }
  if (name === "sc") {
    const reserved = core.reservation === address;
    if (reserved && !bus.store(address, size, x[rs2], true)) return bus.fault;
    core.reservation = undefined;
    x[rd] = reserved ? 0n : 1n;
    return;
  }
  const operand = BigInt.asIntN(8 * size, x[rs2]);
  const old = name === "lr"
    ? bus.load(address, size)
    : bus.update(address, size, (old) => ATOMICS[name](old, operand));
  if (old === undefined) return bus.fault;
  if (name === "lr") core.reservation = address;
  x[rd] = old;
}

/** False if the register does not exist, or cannot be written. */
function controlRegister(
  { registers, now }: Core,
  { name, rd, rs1, imm: number }: Instruction,
): boolean {
  const { x } = registers;
  const writes = name.startsWith("csrrw") || rs1 !== 0;
  if (COUNTERS.includes(number) && !writes) {
    x[rd] = BigInt(Math.floor(now));
    return true;
  }
  if (number < FFLAGS || number > FCSR) return false;
  // `fflags` and `frm` are views of parts of `fcsr`.
  const [shift, mask] = number === FFLAGS ? [0, 31] : number === FRM ? [5, 7] : [0, 255];
  const old = registers.fcsr >> shift & mask;
  const operand = name.endsWith("i") ? rs1 : Number(x[rs1] & 255n);
  const value = name[4] === "w" ? operand : name[4] === "s" ? old | operand : old & ~operand;
  registers.fcsr = registers.fcsr & ~(mask << shift) | (value & mask) << shift;
  x[rd] = BigInt(old);
  return true;
}
