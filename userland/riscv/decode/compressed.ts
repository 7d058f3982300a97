// The 16-bit instructions. Each is short for a full one, with its immediate's bits shuffled.

import { bits, Instruction, named, signed } from "./instruction.ts";

const RA = 1;
const SP = 2;
const ARITHMETIC = ["sub", "xor", "or", "and", "subw", "addw"];

/** Decodes a compressed instruction. */
export function decodeCompressed(word: number): Instruction {
  /** Gathers an immediate: the word's bits from `high` down go to the places listed. */
  const gather = (high: number, ...places: number[]): number =>
    places.reduce((value, place, index) => value | bits(word, high - index) << place, 0);
  const rd = bits(word, 11, 7);
  const rs2 = bits(word, 6, 2);
  // The three-bit register fields name x8 to x15.
  const upper = 8 + bits(word, 9, 7);
  const lower = 8 + bits(word, 4, 2);
  const shift = bits(word, 12) << 5 | rs2;
  const small = signed(shift, 6);
  const wordOffset = gather(12, 5, 4, 3) | gather(6, 2, 6);
  const doubleOffset = gather(12, 5, 4, 3) | gather(6, 7, 6);
  /** A name, unless the encoding is a reserved one. */
  const unlessZero = (value: number, name: string): string => value === 0 ? "" : name;

  // By the quadrant in the lowest two bits, and the highest three.
  switch (bits(word, 1, 0) << 3 | bits(word, 15, 13)) {
    case 0o00: {
      const offset = gather(12, 5, 4, 9, 8, 7, 6, 2, 3);
      return named("immediate", unlessZero(offset, "add"), lower, SP, 0, offset);
    }
    case 0o01:
      return named("float-load", "fl", lower, upper, 0, doubleOffset).sized(8);
    case 0o02:
      return named("load", "lw", lower, upper, 0, wordOffset).sized(4);
    case 0o03:
      return named("load", "ld", lower, upper, 0, doubleOffset).sized(8);
    case 0o05:
      return named("float-store", "fs", 0, upper, lower, doubleOffset).sized(8);
    case 0o06:
      return named("store", "sw", 0, upper, lower, wordOffset).sized(4);
    case 0o07:
      return named("store", "sd", 0, upper, lower, doubleOffset).sized(8);

    case 0o10:
      return named("immediate", "add", rd, rd, 0, small);
    case 0o11:
      return named("immediate", unlessZero(rd, "addw"), rd, rd, 0, small);
    case 0o12:
      return named("immediate", "add", rd, 0, 0, small);
    case 0o13:
      if (rd !== SP) return named("immediate", unlessZero(small, "add"), rd, 0, 0, small << 12);
      return named(
        "immediate",
        unlessZero(small, "add"),
        SP,
        SP,
        0,
        signed(gather(12, 9) | gather(6, 4, 6, 8, 7, 5), 10),
      );
    case 0o14: {
      const name = ["srl", "sra", "and"][bits(word, 11, 10)];
      if (name) return named("immediate", name, upper, upper, 0, name === "and" ? small : shift);
      return named(
        "register",
        ARITHMETIC[bits(word, 12) << 2 | bits(word, 6, 5)],
        upper,
        upper,
        lower,
      );
    }
    case 0o15:
      return named(
        "jal",
        "jal",
        0,
        0,
        0,
        signed(gather(12, 11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5), 12),
      );
    case 0o16:
    case 0o17:
      return named(
        "branch",
        bits(word, 13) ? "bne" : "beq",
        0,
        upper,
        0,
        signed(gather(12, 8, 4, 3) | gather(6, 7, 6, 2, 1, 5), 9),
      );

    case 0o20:
      return named("immediate", "sll", rd, rd, 0, shift);
    case 0o21:
      return named("float-load", "fl", rd, SP, 0, gather(12, 5) | gather(6, 4, 3, 8, 7, 6)).sized(
        8,
      );
    case 0o22:
      return named(
        "load",
        unlessZero(rd, "lw"),
        rd,
        SP,
        0,
        gather(12, 5) | gather(6, 4, 3, 2, 7, 6),
      ).sized(4);
    case 0o23:
      return named(
        "load",
        unlessZero(rd, "ld"),
        rd,
        SP,
        0,
        gather(12, 5) | gather(6, 4, 3, 8, 7, 6),
      ).sized(8);
    case 0o24: {
      const top = bits(word, 12);
      if (rs2 !== 0) return named("register", "add", rd, top ? rd : 0, rs2);
      if (rd === 0) return new Instruction(top ? "ebreak" : "illegal");
      return named("jalr", "jalr", top ? RA : 0, rd, 0);
    }
    case 0o25:
      return named("float-store", "fs", 0, SP, rs2, gather(12, 5, 4, 3, 8, 7, 6)).sized(8);
    case 0o26:
      return named("store", "sw", 0, SP, rs2, gather(12, 5, 4, 3, 2, 7, 6)).sized(4);
    case 0o27:
      return named("store", "sd", 0, SP, rs2, gather(12, 5, 4, 3, 8, 7, 6)).sized(8);
  }
  return new Instruction("illegal");
}
