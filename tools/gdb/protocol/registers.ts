// The registers as gdb numbers them, and the description from which it learns that.

import type { Registers } from "../../../userland/riscv/registers.ts";

const INTEGERS = ("zero ra sp gp tp t0 t1 t2 fp s1 a0 a1 a2 a3 a4 a5 a6 a7 " +
  "s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6 pc").split(" ");
const FLOATS = ("ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7 " +
  "fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11").split(" ");
const STATUS = ["fflags", "frm", "fcsr"];
const [PC, F0, FFLAGS, FRM, FCSR] = [32, 33, 65, 66, 67];

/** How many there are. */
export const REGISTER_COUNT: number = FCSR + 1;

/** What gdb reads as `target.xml`. */
export const TARGET_DESCRIPTION: string = [
  '<?xml version="1.0"?><target version="1.0">',
  "<architecture>riscv:rv64</architecture><osabi>GNU/Linux</osabi>",
  '<feature name="org.gnu.gdb.riscv.cpu">',
  ...INTEGERS.map((name) => describe(name, 64, typeOf(name))),
  '</feature><feature name="org.gnu.gdb.riscv.fpu">',
  ...FLOATS.map((name) => describe(name, 64, "ieee_double")),
  ...STATUS.map((name) => describe(name, 32, "int")),
  "</feature></target>",
].join("\n");

/** The bytes that a register takes in a packet. */
export function sizeOfRegister(number: number): number {
  return number < FFLAGS ? 8 : 4;
}

/** A register's bytes, the lowest first. */
export function readRegister(
  { x, f, pc, fcsr, frm, flags }: Registers,
  number: number,
): Uint8Array {
  const value = number < PC
    ? x[number]
    : number === PC
    ? BigInt(pc)
    : number < FFLAGS
    ? f[number - F0]
    : BigInt([flags, frm, fcsr][number - FFLAGS]);
  return new Uint8Array(BigInt64Array.of(value).buffer, 0, sizeOfRegister(number));
}

/** Sets a register, but for the bits that the hardware does not have. */
export function writeRegister(registers: Registers, number: number, bytes: Uint8Array): void {
  const value = bytes.reduceRight((high, byte) => high << 8n | BigInt(byte), 0n);
  if (number === FCSR) registers.fcsr = bytes[0];
  else if (number === FRM) registers.frm = bytes[0] & 7;
  else if (number === FFLAGS) registers.flags = bytes[0] & 31;
  else if (number >= F0) registers.f[number - F0] = value;
  else if (number === PC) registers.pc = Number(BigInt.asIntN(64, value) & ~1n);
  else if (number > 0) registers.x[number] = value;
}

function typeOf(name: string): string {
  return /^(ra|pc)$/.test(name) ? "code_ptr" : /^[sgtf]p$/.test(name) ? "data_ptr" : "int";
}

function describe(name: string, bits: number, type: string): string {
  return `<reg name="${name}" bitsize="${bits}" type="${type}"/>`;
}
