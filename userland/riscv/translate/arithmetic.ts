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
