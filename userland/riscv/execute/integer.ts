// Integer arithmetic. Operands are signed 64-bit values, and a register wraps what it is given.

/** An operation on two registers' values. */
type Binary<Result = bigint> = (a: bigint, b: bigint) => Result;

const u64 = (value: bigint): bigint => BigInt.asUintN(64, value);
const u32 = (value: bigint): bigint => BigInt.asUintN(32, value);
const i32 = (value: bigint): bigint => BigInt.asIntN(32, value);
// Division by zero does not trap.
const divide: Binary = (a, b) => b === 0n ? -1n : a / b;
const remainder: Binary = (a, b) => b === 0n ? a : a % b;

/** The register and immediate instructions. Those that end in `w` work on the low 32 bits. */
export const ARITHMETIC: Readonly<Record<string, Binary>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  sll: (a, b) => a << (b & 63n),
  srl: (a, b) => u64(a) >> (b & 63n),
  sra: (a, b) => a >> (b & 63n),
  slt: (a, b) => a < b ? 1n : 0n,
  sltu: (a, b) => u64(a) < u64(b) ? 1n : 0n,
  mul: (a, b) => a * b,
  mulh: (a, b) => a * b >> 64n,
  mulhsu: (a, b) => a * u64(b) >> 64n,
  mulhu: (a, b) => u64(a) * u64(b) >> 64n,
  div: divide,
  divu: (a, b) => divide(u64(a), u64(b)),
  rem: remainder,
  remu: (a, b) => remainder(u64(a), u64(b)),
  addw: (a, b) => i32(a + b),
  subw: (a, b) => i32(a - b),
  sllw: (a, b) => i32(a << (b & 31n)),
  srlw: (a, b) => i32(u32(a) >> (b & 31n)),
  sraw: (a, b) => i32(a) >> (b & 31n),
  mulw: (a, b) => i32(a * b),
  divw: (a, b) => i32(divide(i32(a), i32(b))),
  divuw: (a, b) => i32(divide(u32(a), u32(b))),
  remw: (a, b) => i32(remainder(i32(a), i32(b))),
  remuw: (a, b) => i32(remainder(u32(a), u32(b))),
};

/** Whether each branch is taken. */
export const BRANCHES: Readonly<Record<string, Binary<boolean>>> = {
  beq: (a, b) => a === b,
  bne: (a, b) => a !== b,
  blt: (a, b) => a < b,
  bge: (a, b) => a >= b,
  bltu: (a, b) => u64(a) < u64(b),
  bgeu: (a, b) => u64(a) >= u64(b),
};

/** What each atomic instruction leaves in memory, from what was there and its operand. */
export const ATOMICS: Readonly<Record<string, Binary>> = {
  ...ARITHMETIC,
  swap: (_, b) => b,
  min: (a, b) => a < b ? a : b,
  max: (a, b) => a > b ? a : b,
  minu: (a, b) => u64(a) < u64(b) ? a : b,
  maxu: (a, b) => u64(a) > u64(b) ? a : b,
};
