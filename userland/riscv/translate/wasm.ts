// Just enough of WebAssembly's binary format to write a module of one function.

/** Bytes, nested in any way. */
export type Code = number | readonly Code[];

/** The opcodes in use. A name with no prefix works on 64 bits. */
// deno-fmt-ignore
export const OP = {
  block: [0x02, 0x40], loop: [0x03, 0x40], if: [0x04, 0x40], ifValue: [0x04, 0x7e], else: 0x05, end: 0x0b,
  br: 0x0c, brIf: 0x0d, brTable: 0x0e, return: 0x0f, returnCallIndirect: [0x13, 0, 0],
  select: 0x1b, get: 0x20, set: 0x21, tee: 0x22,
  i32Load: 0x28, ld: 0x29, i32Load16U: 0x2f, lb: 0x30, lbu: 0x31, lh: 0x32, lhu: 0x33, lw: 0x34, lwu: 0x35,
  i32Store: 0x36, sd: 0x37, sb: 0x3c, sh: 0x3d, sw: 0x3e,
  i32GtS: 0x4a, eqz: 0x50, eq: 0x51, ne: 0x52, ltS: 0x53, ltU: 0x54, geS: 0x59, geU: 0x5a,
  i32Clz: 0x67, i32Ctz: 0x68, i32Rotl: 0x77, i32Rotr: 0x78,
  i32Add: 0x6a, i32Sub: 0x6b, i32And: 0x71, i32Or: 0x72, i32ShrU: 0x76,
  add: 0x7c, sub: 0x7d, mul: 0x7e, divS: 0x7f, divU: 0x80, remS: 0x81, remU: 0x82,
  and: 0x83, or: 0x84, xor: 0x85, shl: 0x86, shrS: 0x87, shrU: 0x88,
  clz: 0x79, ctz: 0x7a, popcnt: 0x7b, rotl: 0x89, rotr: 0x8a,
  wrap: 0xa7, extendS: 0xac, extendU: 0xad, extend8: 0xc2, extend16: 0xc3, extend32: 0xc4,
} as const;

const [I32, I64] = [0x7f, 0x7e];

/** An unsigned number, in LEB128. */
export function unsigned(value: number): Code {
  return value < 128 ? value : [value % 128 + 128, unsigned(Math.floor(value / 128))];
}

function signed(value: number): Code {
  const [low, rest] = [value & 127, Math.floor(value / 128)];
  return rest === (low < 64 ? 0 : -1) ? low : [low + 128, signed(rest)];
}

/** Pushes a 32-bit constant. */
export function i32(value: number): Code {
  return [0x41, signed(value | 0)];
}

/** Pushes a 64-bit constant. */
export function i64(value: number): Code {
  return [0x42, signed(value)];
}

/** A load or store, `offset` bytes past the address on the stack. */
export function access(opcode: number, offset: number): Code {
  return [opcode, 0, unsigned(offset)];
}

/**
 * A module that imports `k.memory` and `k.table`, and exports `run`, from two 32-bit values to one.
 * Its locals are those two, then `narrow` more, then `wide` of 64 bits.
 */
export function assemble(narrow: number, wide: number, body: Code): Uint8Array<ArrayBuffer> {
  const name = (text: string): Code => sized([...text].map((letter) => letter.charCodeAt(0)));
  const section = (id: number, ...items: Code[]): Code => [id, sized([items.length, items])];
  return Uint8Array.from(flatten([
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, [0x60, 2, I32, I32, 1, I32]),
    section(2, [name("k"), name("memory"), 2, 0, 0], [name("k"), name("table"), 1, 0x70, 0, 0]),
    section(3, 0),
    section(7, [name("run"), 0, 0]),
    section(10, sized([2, narrow, I32, wide, I64, body, OP.end])),
  ]));
}

function sized(code: Code): Code {
  const bytes = flatten(code);
  return [unsigned(bytes.length), bytes];
}

function flatten(code: Code, bytes: number[] = []): number[] {
  if (typeof code === "number") bytes.push(code);
  else for (let index = 0; index < code.length; index++) flatten(code[index], bytes);
  return bytes;
}
