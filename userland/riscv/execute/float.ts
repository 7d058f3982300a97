// The floating-point instructions, other than loads and stores.

import type { Instruction } from "../decode/instruction.ts";
import type { Registers } from "../registers.ts";
import {
  Format,
  fromInteger,
  INEXACT,
  INVALID,
  isNan,
  NEAREST_AWAY,
  NEAREST_EVEN,
  type Parts,
  toInteger,
} from "./soft_float.ts";

const SINGLE = new Format(8, 23);
const DOUBLE = new Format(11, 52);
/** A single in a register has all ones above it, so that as a double it is a NaN. */
export const NAN_BOX = 0xffff_ffff_0000_0000n;
/** The `rm` that means "as `frm` says". */
const DYNAMIC = 7;
/** The integer types of conversions, by `rs2`: w, wu, l and lu. */
const INTEGERS = [[32, true], [32, false], [64, true], [64, false]] as const;

const LEAST_NORMAL = 2 ** -1022;
const ON_HOST: Readonly<Record<string, (a: number, b: number) => number>> = {
  fadd: (a, b) => a + b,
  fsub: (a, b) => a - b,
  fmul: (a, b) => a * b,
  fdiv: (a, b) => a / b,
  fsqrt: Math.sqrt,
};

/** Runs one. False if its rounding mode does not exist, which makes it illegal. */
export function executeFloat(
  state: Registers,
  { name, size, rd, rs1, rs2, rs3, rm }: Instruction,
): boolean {
  const { x, f } = state;
  // Where `rm` picks the operation, it is at most 2, and so passes.
  state.rounding = rm === DYNAMIC ? state.frm : rm;
  if (state.rounding > NEAREST_AWAY) return false;
  if (size === 8 && runsOnHost(state, name, rd, rs1, rs2)) return true;
  const format = size === 4 ? SINGLE : DOUBLE;
  const [a, b] = [read(format, f[rs1]), read(format, f[rs2])];

  const integer = integerResult(state, format, name, a, b, rs1, rs2);
  if (integer !== undefined) x[rd] = integer;
  else f[rd] = floatResult(state, format, name, a, b, rs1, rs2, rs3) | (size === 4 ? NAN_BOX : 0n);
  return true;
}

/**
 * Does double arithmetic on the host, where that is sure to be right: when rounding is to nearest,
 * "inexact" is raised already, and the result is an ordinary number. False if it is not.
 */
function runsOnHost(state: Registers, name: string, rd: number, rs1: number, rs2: number): boolean {
  if (state.rounding !== NEAREST_EVEN || !(state.flags & INEXACT)) return false;
  const { doubles } = state;
  const result = ON_HOST[name]?.(doubles[rs1], doubles[rs2]) ?? NaN;
  if (!(Math.abs(result) > LEAST_NORMAL && Math.abs(result) < Infinity)) return false;
  doubles[rd] = result;
  return true;
}

function read(format: Format, register: bigint): bigint {
  if (format === DOUBLE) return register;
  return register >= NAN_BOX ? register - NAN_BOX : format.nan;
}

function floatResult(
  state: Registers,
  format: Format,
  name: string,
  a: bigint,
  b: bigint,
  rs1: number,
  rs2: number,
  rs3: number,
): bigint {
  const { sign } = format;
  const parts = (bits: bigint): Parts => format.unpack(bits);
  switch (name) {
    case "fadd":
      return format.add(state, parts(a), parts(b));
    case "fsub":
      return format.add(state, parts(a), parts(b ^ sign));
    case "fmul":
      return format.multiply(state, parts(a), parts(b));
    case "fdiv":
      return format.divide(state, parts(a), parts(b));
    case "fsqrt":
      return format.squareRoot(state, parts(a));
    case "fsgnj":
      return a & ~sign | b & sign;
    case "fsgnjn":
      return a & ~sign | ~b & sign;
    case "fsgnjx":
      return a ^ b & sign;
    case "fmin":
    case "fmax": {
      const [p, q] = [parts(a), parts(b)];
      if (p.kind === "signalling" || q.kind === "signalling") state.flags |= INVALID;
      if (isNan(p) || isNan(q)) return !isNan(p) ? a : !isNan(q) ? b : format.nan;
      // Here -0 is below +0.
      const below = rank(format, a) < rank(format, b) || (p.negative && !q.negative);
      return below === (name === "fmin") ? a : b;
    }
    case "fcvt.float": {
      const other = format === SINGLE ? DOUBLE : SINGLE;
      return format.pack(state, other.unpack(read(other, state.f[rs1])));
    }
    case "fcvt.from-integer": {
      const [width, isSigned] = INTEGERS[rs2];
      return format.pack(
        state,
        fromInteger((isSigned ? BigInt.asIntN : BigInt.asUintN)(width, state.x[rs1])),
      );
    }
    case "fmv.from-integer":
      return state.x[rs1] & (2n * sign - 1n);
  }
  // The four fused ones differ in which terms are negated.
  const c = read(format, state.f[rs3]) ^ (name === "fmsub" || name === "fnmadd" ? sign : 0n);
  return format.multiply(state, parts(name.startsWith("fn") ? a ^ sign : a), parts(b), parts(c));
}

/** The result of an instruction that writes an integer register; `undefined` for the others. */
function integerResult(
  state: Registers,
  format: Format,
  name: string,
  a: bigint,
  b: bigint,
  rs1: number,
  rs2: number,
): bigint | undefined {
  switch (name) {
    case "feq":
    case "flt":
    case "fle": {
      const nans = [format.unpack(a), format.unpack(b)].filter(isNan);
      if (nans.some(({ kind }) => name !== "feq" || kind === "signalling")) state.flags |= INVALID;
      const difference = rank(format, a) - rank(format, b);
      const holds = difference === 0n ? name !== "flt" : difference < 0n && name !== "feq";
      return holds && nans.length === 0 ? 1n : 0n;
    }
    case "fclass":
      return 1n << BigInt(classify(format, format.unpack(a)));
    case "fcvt.to-integer": {
      const [width, isSigned] = INTEGERS[rs2];
      const least = isSigned ? -1n << BigInt(width - 1) : 0n;
      return BigInt.asIntN(
        width,
        toInteger(state, format.unpack(a), least, least + (1n << BigInt(width)) - 1n),
      );
    }
    case "fmv.to-integer":
      return BigInt.asIntN(format === SINGLE ? 32 : 64, state.f[rs1]);
  }
}

/** An integer that orders numbers as their values do. */
function rank({ sign }: Format, bits: bigint): bigint {
  return bits >= sign ? sign - bits : bits;
}

/** From 0 for -∞ up to 7 for +∞, and then the two NaNs. */
function classify(format: Format, number: Parts): number {
  const { kind, negative, digits } = number;
  if (isNan(number)) return kind === "quiet" ? 9 : 8;
  const size = kind === "infinite" ? 3 : digits === 0n ? 0 : format.isSubnormal(number) ? 1 : 2;
  return negative ? 3 - size : 4 + size;
}
