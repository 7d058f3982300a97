// Reads the numbers and strings that DWARF is made of.

import { stringAt } from "./string_at.ts";

/** Reading past the end, or what is not understood, throws a `RangeError`. */
export class Reader {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  fixed(size: number): number {
    return this.take(size).bytes.reduceRight((value, byte) => value * 256 + byte, 0);
  }

  leb128(isSigned: boolean = false): number {
    for (let value = 0, weight = 1; weight < 2 ** 70; weight *= 128) {
      const byte = this.fixed(1);
      value += byte % 128 * weight;
      if (byte < 128) return isSigned && byte >= 64 ? value - 128 * weight : value;
    }
    throw new RangeError();
  }

  string(): string {
    const start = this.at;
    while (this.fixed(1) !== 0);
    return stringAt(this.bytes, start);
  }

  take(length: number): Reader {
    if (this.at + length > this.bytes.length) throw new RangeError();
    return new Reader(this.bytes.subarray(this.at, this.at += length));
  }
}
