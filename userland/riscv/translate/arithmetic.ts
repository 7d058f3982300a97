// Integer arithmetic in WebAssembly. Each operand is code that pushes its value, and may be repeated.

import { type Code, i64, OP } from "./wasm.ts";

type Binary = (a: Code, b: Code) => Code;

const plain = (...opcodes: Code[]): Binary => (a, b) => [a, b, opcodes];
const asI32 = (value: Code): Code => [value, OP.extend32];
const asU32 = (value: Code): Code => [value, OP.wrap, OP.extendU];
const amount = (value: Code): Code => [value, i64(31), OP.and];
const choose = (
  condition: Code,
  yes: Code,
  no: Code,
): Code => [condition, OP.ifValue, yes, OP.else, no, OP.end];

// WebAssembly traps where RISC-V does not: on a divisor of 0, and when a division by -1 overflows.
const div: Binary = (a, b) =>
  choose([b, OP.eqz], i64(-1), choose([b, i64(-1), OP.eq], [i64(0), a, OP.sub], [a, b, OP.divS]));
const divu: Binary = (a, b) => choose([b, OP.eqz], i64(-1), [a, b, OP.divU]);
const rem: Binary = (a, b) => choose([b, OP.eqz], a, [a, b, OP.remS]);
const remu: Binary = (a, b) => choose([b, OP.eqz], a, [a, b, OP.remU]);

const not = (value: Code): Code => [value, i64(-1), OP.xor];
const bit = (number: Code): Code => [i64(1), number, OP.shl];
const shiftAdd = (places: number): Binary => (a, b) => [a, i64(places), OP.shl, b, OP.add];
const onU32 = (operation: Binary): Binary => (a, b) => operation(asU32(a), b);
const firstIf = (comparison: Code): Binary => (a, b) => [a, b, a, b, comparison, OP.select];
const rotateWord = (opcode: Code): Binary => (a, b) => [a, OP.wrap, b, OP.wrap, opcode, OP.extendS];
/** A constant with the same 32 bits in both halves. */
const twice = (half: number): Code => [i64(half), i64(2 ** 32 + 1), OP.mul];

// Adding 0x7f to a byte's low seven bits carries into its top bit, unless they are all 0.
const orcB: Binary = (a) => [
  [a, twice(0x7f7f_7f7f), OP.and, twice(0x7f7f_7f7f), OP.add, a, OP.or],
  [i64(7), OP.shrU, twice(0x0101_0101), OP.and, i64(0xff), OP.mul],
];
// Each of four rotations brings two bytes to their places.
const rev8: Binary = (a) => [
  [0, 8, 16, 24].map((at) => [a, i64(2 * at + 8), OP.rotl, twice(0xff * 2 ** at), OP.and]),
  [OP.or, OP.or, OP.or],
];

/** By the decoder's names. The high halves of products are left to the interpreter. */
export const ARITHMETIC: Readonly<Record<string, Binary>> = {
  add: plain(OP.add),
  sub: plain(OP.sub),
  and: plain(OP.and),
  or: plain(OP.or),
  xor: plain(OP.xor),
  sll: plain(OP.shl),
  srl: plain(OP.shrU),
  sra: plain(OP.shrS),
  slt: plain(OP.ltS, OP.extendU),
  sltu: plain(OP.ltU, OP.extendU),
  mul: plain(OP.mul),
  div,
  divu,
  rem,
  remu,
  addw: plain(OP.add, OP.extend32),
  subw: plain(OP.sub, OP.extend32),
  mulw: plain(OP.mul, OP.extend32),
  sllw: (a, b) => asI32([a, amount(b), OP.shl]),
  srlw: (a, b) => asI32([asU32(a), amount(b), OP.shrU]),
  sraw: (a, b) => [asI32(a), amount(b), OP.shrS],
  divw: (a, b) => asI32(div(asI32(a), asI32(b))),
  divuw: (a, b) => asI32(divu(asU32(a), asU32(b))),
  remw: (a, b) => asI32(rem(asI32(a), asI32(b))),
  remuw: (a, b) => asI32(remu(asU32(a), asU32(b))),

  sh1add: shiftAdd(1),
  sh2add: shiftAdd(2),
  sh3add: shiftAdd(3),
  "add.uw": onU32(plain(OP.add)),
  "sh1add.uw": onU32(shiftAdd(1)),
  "sh2add.uw": onU32(shiftAdd(2)),
  "sh3add.uw": onU32(shiftAdd(3)),
  "sll.uw": onU32(plain(OP.shl)),

  andn: (a, b) => [a, not(b), OP.and],
  orn: (a, b) => [a, not(b), OP.or],
  xnor: (a, b) => not([a, b, OP.xor]),
  min: firstIf(OP.ltS),
  max: firstIf(OP.geS),
  minu: firstIf(OP.ltU),
  maxu: firstIf(OP.geU),
  clz: (a) => [a, OP.clz],
  clzw: (a) => [a, OP.wrap, OP.i32Clz, OP.extendU],
  ctz: (a) => [a, OP.ctz],
  ctzw: (a) => [a, OP.wrap, OP.i32Ctz, OP.extendU],
  cpop: (a) => [a, OP.popcnt],
  cpopw: (a) => [asU32(a), OP.popcnt],
  "sext.b": (a) => [a, OP.extend8],
  "sext.h": (a) => [a, OP.extend16],
  "zext.h": (a) => [a, i64(0xffff), OP.and],
  rol: plain(OP.rotl),
  ror: plain(OP.rotr),
  rolw: rotateWord(OP.i32Rotl),
  rorw: rotateWord(OP.i32Rotr),
  "orc.b": orcB,
  rev8,

  bset: (a, b) => [a, bit(b), OP.or],
  bclr: (a, b) => [a, not(bit(b)), OP.and],
  binv: (a, b) => [a, bit(b), OP.xor],
  bext: (a, b) => [a, b, OP.shrU, i64(1), OP.and],

  "czero.eqz": (a, b) => [i64(0), a, b, OP.eqz, OP.select],
  "czero.nez": (a, b) => [a, i64(0), b, OP.eqz, OP.select],
};

/** The comparison of each branch. */
export const CONDITIONS: Readonly<Record<string, Code>> = {
  beq: OP.eq,
  bne: OP.ne,
  blt: OP.ltS,
  bge: OP.geS,
  bltu: OP.ltU,
  bgeu: OP.geU,
};
