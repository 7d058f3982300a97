// Integer arithmetic. Operands are signed 64-bit values, and a register wraps what it is given.

/** An operation on two registers' values. */
type Binary<Result = bigint> = (a: bigint, b: bigint) => Result;

const u64 = (value: bigint): bigint => BigInt.asUintN(64, value);
const u32 = (value: bigint): bigint => BigInt.asUintN(32, value);
const i32 = (value: bigint): bigint => BigInt.asIntN(32, value);
// Division by zero does not trap.
const divide: Binary = (a, b) => b === 0n ? -1n : a / b;
const remainder: Binary = (a, b) => b === 0n ? a : a % b;
const bitLength = (value: bigint): bigint => value === 0n ? 0n : BigInt(value.toString(2).length);
const countOnes = (value: bigint): bigint => BigInt(value.toString(2).replaceAll("0", "").length);
const rotateLeft = (value: bigint, amount: bigint, width: bigint): bigint =>
  value << amount | value >> width - amount;
/** The lowest bit of each byte in a register. */
const BYTES = [0n, 8n, 16n, 24n, 32n, 40n, 48n, 56n];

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

  // Zba: addresses. Those that end in `.uw` take the low 32 bits of `a` as unsigned.
  sh1add: (a, b) => (a << 1n) + b,
  sh2add: (a, b) => (a << 2n) + b,
  sh3add: (a, b) => (a << 3n) + b,
  "add.uw": (a, b) => u32(a) + b,
  "sh1add.uw": (a, b) => (u32(a) << 1n) + b,
  "sh2add.uw": (a, b) => (u32(a) << 2n) + b,
  "sh3add.uw": (a, b) => (u32(a) << 3n) + b,
  "sll.uw": (a, b) => u32(a) << (b & 63n),

  // Zbb: basic bit manipulation.
  andn: (a, b) => a & ~b,
  orn: (a, b) => a | ~b,
  xnor: (a, b) => ~(a ^ b),
  min: (a, b) => a < b ? a : b,
  max: (a, b) => a > b ? a : b,
  minu: (a, b) => u64(a) < u64(b) ? a : b,
  maxu: (a, b) => u64(a) > u64(b) ? a : b,
  clz: (a) => 64n - bitLength(u64(a)),
  clzw: (a) => 32n - bitLength(u32(a)),
  ctz: (a) => bitLength(u64(~a & a - 1n)),
  ctzw: (a) => bitLength(u32(~a & a - 1n)),
  cpop: (a) => countOnes(u64(a)),
  cpopw: (a) => countOnes(u32(a)),
  "sext.b": (a) => BigInt.asIntN(8, a),
  "sext.h": (a) => BigInt.asIntN(16, a),
  "zext.h": (a) => BigInt.asUintN(16, a),
  rol: (a, b) => rotateLeft(u64(a), b & 63n, 64n),
  ror: (a, b) => rotateLeft(u64(a), -b & 63n, 64n),
  rolw: (a, b) => i32(rotateLeft(u32(a), b & 31n, 32n)),
  rorw: (a, b) => i32(rotateLeft(u32(a), -b & 31n, 32n)),
  "orc.b": (a) => BYTES.reduce((sum, at) => a >> at & 0xffn ? sum | 0xffn << at : sum, 0n),
  rev8: (a) => BYTES.reduce((sum, at) => sum << 8n | a >> at & 0xffn, 0n),

  // Zbs: single bits.
  bset: (a, b) => a | 1n << (b & 63n),
  bclr: (a, b) => a & ~(1n << (b & 63n)),
  binv: (a, b) => a ^ 1n << (b & 63n),
  bext: (a, b) => a >> (b & 63n) & 1n,

  // Zicond: conditions without branches.
  "czero.eqz": (a, b) => b === 0n ? 0n : a,
  "czero.nez": (a, b) => b === 0n ? a : 0n,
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
};
