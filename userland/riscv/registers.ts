import type { FloatState } from "./execute/soft_float.ts";

/** The registers that the calling convention gives a meaning. */
export const [RA, SP, TP, FP, A0, A1, A2, A7] = [1, 2, 4, 8, 10, 11, 12, 17];

/** A RISC-V thread's user-mode state. */
export class Registers implements FloatState {
  pc = 0;
  readonly f: BigUint64Array = new BigUint64Array(32);
  /** The same registers, as numbers. */
  readonly doubles: Float64Array = new Float64Array(this.f.buffer);
  /** The two fields of `fcsr`. */
  flags = 0;
  frm = 0;
  rounding = 0;

  constructor(readonly x: BigInt64Array = new BigInt64Array(32)) {}

  get fcsr(): number {
    return this.frm << 5 | this.flags;
  }

  set fcsr(value: number) {
    this.frm = value >> 5 & 7;
    this.flags = value & 31;
  }

  copyFrom({ pc, x, f, fcsr }: Registers): void {
    this.pc = pc;
    this.x.set(x);
    this.f.set(f);
    this.fcsr = fcsr;
  }
}
