// What the decoder makes of an instruction. It says nothing of how to run one.

/** The classes of instruction. */
export type Kind =
  /** `rd = rs1 NAME rs2`. */
  | "register"
  /** `rd = rs1 NAME imm`. `lui` is an `add` to x0. Some, such as `clz`, ignore `imm`. */
  | "immediate"
  | "auipc"
  | "jal"
  | "jalr"
  | "branch"
  | "load"
  | "store"
  /** `imm` holds its `aq` and `rl` bits. */
  | "atomic"
  | "float-load"
  | "float-store"
  | "float"
  /** `imm` is the register's number. In the forms that end in `i`, `rs1` is the operand itself. */
  | "csr"
  /** `imm` says which accesses it orders. */
  | "fence"
  | "ecall"
  | "ebreak"
  /** Its name is that of the extension that it belongs to, if that is known. */
  | "illegal";

/** A decoded instruction. A compressed one is the instruction that it stands for. */
export class Instruction {
  /** The bytes that it takes: 2 or 4. */
  length = 4;
  /** Of a memory access or a floating-point format, in bytes. */
  size = 0;
  rs3 = 0;
  /** The rounding mode. */
  rm = 0;
  /** Whether the CPU must have a look before it runs. It is never translated. */
  isMarked = false;

  constructor(
    readonly kind: Kind,
    readonly name: string = "",
    readonly rd: number = 0,
    readonly rs1: number = 0,
    readonly rs2: number = 0,
    readonly imm: number = 0,
  ) {}

  /** Sets its `size`. */
  sized(bytes: number): this {
    this.size = bytes;
    return this;
  }
}

/** Bits `high` down to `low` of a word. */
export function bits(word: number, high: number, low: number = high): number {
  return (word >>> low) & ((1 << (high - low + 1)) - 1);
}

/** The value of a two's complement field of `width` bits. */
export function signed(value: number, width: number): number {
  return value << (32 - width) >> (32 - width);
}

/** An instruction, or an illegal one if the table that its name came from has a gap there. */
export function named(
  kind: Kind,
  name: string | undefined,
  rd: number,
  rs1: number,
  rs2: number,
  imm: number = 0,
): Instruction {
  return name ? new Instruction(kind, name, rd, rs1, rs2, imm) : new Instruction("illegal");
}
