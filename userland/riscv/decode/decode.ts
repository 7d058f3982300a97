// Decodes RV64GC, with Zba, Zbb, Zbs and Zicond. A full instruction has its fields in fixed places:
//
//   31      25 24   20 19   15 14    12 11   7 6      0
//   | funct7  |  rs2  |  rs1  | funct3 |  rd  | opcode |
//
// An immediate takes the places of the fields that its instruction does not need.

import { decodeCompressed } from "./compressed.ts";
import { bits, Instruction, named, signed } from "./instruction.ts";
import { extensionOf } from "./other_extensions.ts";

/** Names by `funct3`. An empty one is illegal. */
type Row = readonly string[];

/** By `funct7`. The amount of a shift, or the number of a bit, is a register or an immediate. */
const SHIFTS: Readonly<Record<number, Row>> = {
  0x00: ["", "sll", "", "", "", "srl"],
  0x14: ["", "bset"],
  0x20: ["", "", "", "", "", "sra"],
  0x24: ["", "bclr", "", "", "", "bext"],
  0x30: ["", "", "", "", "", "ror"],
  0x34: ["", "binv"],
};
const SHIFTS_WORD: Readonly<Record<number, Row>> = {
  0x00: ["", "sllw", "", "", "", "srlw"],
  0x20: ["", "", "", "", "", "sraw"],
  0x30: ["", "", "", "", "", "rorw"],
};
const REGISTER: Readonly<Record<number, Row>> = {
  0x00: ["add", "", "slt", "sltu", "xor", "", "or", "and"],
  0x01: ["mul", "mulh", "mulhsu", "mulhu", "div", "divu", "rem", "remu"],
  0x05: ["", "", "", "", "min", "minu", "max", "maxu"],
  0x07: ["", "", "", "", "", "czero.eqz", "", "czero.nez"],
  0x10: ["", "", "sh1add", "", "sh2add", "", "sh3add"],
  0x20: ["sub", "", "", "", "xnor", "", "orn", "andn"],
  0x30: ["", "rol"],
};
const REGISTER_WORD: Readonly<Record<number, Row>> = {
  0x00: ["addw"],
  0x01: ["mulw", "", "", "", "divw", "divuw", "remw", "remuw"],
  0x04: ["add.uw"],
  0x10: ["", "", "sh1add.uw", "", "sh2add.uw", "", "sh3add.uw"],
  0x20: ["subw"],
  0x30: ["", "rolw"],
};
/** The instructions with one operand, by their bits with `rd` and `rs1` cleared. */
const UNARY: ReadonlyMap<number, string> = new Map([
  [0x6000_1013, "clz"],
  [0x6010_1013, "ctz"],
  [0x6020_1013, "cpop"],
  [0x6040_1013, "sext.b"],
  [0x6050_1013, "sext.h"],
  [0x2870_5013, "orc.b"],
  [0x6b80_5013, "rev8"],
  [0x6000_101b, "clzw"],
  [0x6010_101b, "ctzw"],
  [0x6020_101b, "cpopw"],
  [0x0800_403b, "zext.h"],
]);
const BRANCH: Row = ["beq", "bne", "", "", "blt", "bge", "bltu", "bgeu"];
const LOAD: Row = ["lb", "lh", "lw", "ld", "lbu", "lhu", "lwu"];
const STORE: Row = ["sb", "sh", "sw", "sd"];
const CSR: Row = ["", "csrrw", "csrrs", "csrrc", "", "csrrwi", "csrrsi", "csrrci"];
/** By the top five bits. */
// deno-fmt-ignore
const ATOMIC: Readonly<Record<number, string>> = {
  0: "add", 1: "swap", 2: "lr", 3: "sc", 4: "xor", 8: "or", 12: "and",
  16: "min", 20: "max", 24: "minu", 28: "maxu",
};
const FUSED: Row = ["fmadd", "fmsub", "fnmsub", "fnmadd"];
const ECALL = 0x0000_0073;
const EBREAK = 0x0010_0073;

/** The length in bytes of the instruction that starts with these 16 bits. */
export function lengthOf(word: number): number {
  return (word & 3) === 3 ? 4 : 2;
}

/** Decodes the instruction in the low 16 or 32 bits of a word. */
export function decode(word: number): Instruction {
  const length = lengthOf(word);
  let instruction = length === 2 ? decodeCompressed(word & 0xffff) : decodeFull(word);
  if (instruction.kind === "illegal") instruction = new Instruction("illegal", extensionOf(word));
  instruction.length = length;
  return instruction;
}

function decodeFull(word: number): Instruction {
  const rd = bits(word, 11, 7);
  const rs1 = bits(word, 19, 15);
  const rs2 = bits(word, 24, 20);
  const funct3 = bits(word, 14, 12);
  const funct7 = bits(word, 31, 25);
  const imm = word >> 20;
  const storeOffset = (imm & ~0x1f) | rd;
  const size = 1 << (funct3 & 3);
  const isWide = funct3 === 2 || funct3 === 3;
  const isShift = funct3 === 1 || funct3 === 5;
  const unary = UNARY.get(word & 0xfff0_707f);
  if (unary) return named("immediate", unary, rd, rs1, 0);
  switch (word & 0x7f) {
    case 0x33:
      return named(
        "register",
        REGISTER[funct7]?.[funct3] || SHIFTS[funct7]?.[funct3],
        rd,
        rs1,
        rs2,
      );
    case 0x3b: {
      const name = REGISTER_WORD[funct7]?.[funct3] || SHIFTS_WORD[funct7]?.[funct3];
      return named("register", name, rd, rs1, rs2);
    }
    case 0x13:
      if (!isShift) return named("immediate", REGISTER[0][funct3], rd, rs1, 0, imm);
      // A shift's amount has six bits, and so takes the lowest of funct7.
      return named("immediate", SHIFTS[funct7 & ~1]?.[funct3], rd, rs1, 0, imm & 63);
    case 0x1b:
      if (!isShift) return named("immediate", REGISTER_WORD[0][funct3], rd, rs1, 0, imm);
      if (funct3 === 1 && (funct7 & ~1) === 0x04) {
        return named("immediate", "sll.uw", rd, rs1, 0, imm & 63);
      }
      return named("immediate", SHIFTS_WORD[funct7]?.[funct3], rd, rs1, 0, rs2);
    case 0x37:
      return named("immediate", "add", rd, 0, 0, word & ~0xfff);
    case 0x17:
      return named("auipc", "auipc", rd, 0, 0, word & ~0xfff);
    case 0x6f: {
      const offset = bits(word, 31) << 20 | bits(word, 19, 12) << 12 | bits(word, 20) << 11 |
        bits(word, 30, 21) << 1;
      return named("jal", "jal", rd, 0, 0, signed(offset, 21));
    }
    case 0x67:
      return named("jalr", funct3 === 0 ? "jalr" : "", rd, rs1, 0, imm);
    case 0x63: {
      const offset = bits(word, 31) << 12 | bits(word, 7) << 11 | bits(word, 30, 25) << 5 |
        bits(word, 11, 8) << 1;
      return named("branch", BRANCH[funct3], 0, rs1, rs2, signed(offset, 13));
    }
    case 0x03:
      return named("load", LOAD[funct3], rd, rs1, 0, imm).sized(size);
    case 0x23:
      return named("store", STORE[funct3], 0, rs1, rs2, storeOffset).sized(size);
    case 0x07:
      return named("float-load", isWide ? "fl" : "", rd, rs1, 0, imm).sized(size);
    case 0x27:
      return named("float-store", isWide ? "fs" : "", 0, rs1, rs2, storeOffset).sized(size);
    case 0x2f: {
      const name = ATOMIC[funct7 >> 2];
      if (!isWide || (name === "lr" && rs2 !== 0)) break;
      return named("atomic", name, rd, rs1, rs2, funct7 & 3).sized(size);
    }
    case 0x43:
    case 0x47:
    case 0x4b:
    case 0x4f:
      return float(word, FUSED[bits(word, 3, 2)]);
    case 0x53:
      return float(word, floatName(funct7, funct3, rs2));
    case 0x0f:
      return named("fence", ["fence", "fence.i"][funct3], 0, 0, 0, bits(word, 31, 20));
    case 0x73:
      if (word === ECALL) return new Instruction("ecall");
      if (word === EBREAK) return new Instruction("ebreak");
      return named("csr", CSR[funct3], rd, rs1, 0, imm & 0xfff);
  }
  return new Instruction("illegal");
}

/** The low two bits of `funct7` are the format: single, double, or two that RV64GC lacks. */
function float(word: number, name: string | undefined): Instruction {
  const format = bits(word, 26, 25);
  const instruction = named(
    "float",
    format < 2 ? name : "",
    bits(word, 11, 7),
    bits(word, 19, 15),
    bits(word, 24, 20),
  );
  instruction.rs3 = bits(word, 31, 27);
  instruction.rm = bits(word, 14, 12);
  return instruction.sized(4 << format);
}

function floatName(funct7: number, funct3: number, rs2: number): string | undefined {
  const group = funct7 >> 2;
  if (group < 4) return ["fadd", "fsub", "fmul", "fdiv"][group];
  if (group === 4) return ["fsgnj", "fsgnjn", "fsgnjx"][funct3];
  if (group === 5) return ["fmin", "fmax"][funct3];
  if (group === 20) return ["fle", "flt", "feq"][funct3];
  // In a conversion, rs2 names the other type.
  if (group === 8 && rs2 === 1 - (funct7 & 1)) return "fcvt.float";
  if (group === 24 && rs2 < 4) return "fcvt.to-integer";
  if (group === 26 && rs2 < 4) return "fcvt.from-integer";
  if (rs2 !== 0) return undefined;
  if (group === 11) return "fsqrt";
  if (group === 28) return ["fmv.to-integer", "fclass"][funct3];
  return group === 30 && funct3 === 0 ? "fmv.from-integer" : undefined;
}
