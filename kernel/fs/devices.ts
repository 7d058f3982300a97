// /dev/null and /dev/zero.

import { S_IFCHR } from "../../abi/fcntl.ts";
import type { Stat } from "../../abi/structs.ts";
import type { UserBuffer } from "../../mm/user_buffer.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { type FileUse, Inode, type InodeKind, TMPFS, type Transfer } from "./inode.ts";

const DEVICE: InodeKind = { type: S_IFCHR, fileSystem: TMPFS };

/** Takes every write, and is always at its end. */
export class NullDevice extends Inode {
  /** @param numbers Linux's major and minor number for it. */
  constructor(number: number, private readonly numbers: number = 0x103) {
    super(DEVICE, { number, mode: 0o666 });
  }

  override touches(_footprint: Footprint, _use: FileUse): void {}

  override read(_transfer: Transfer): number {
    return 0;
  }

  override write({ buffer }: Transfer): number {
    return buffer.remaining;
  }

  override stat(): Partial<Stat> {
    return { ...super.stat(), rdev: this.numbers };
  }
}

/** Takes every write, and reads as endless zeros. Mapping it gives anonymous memory. */
export class ZeroDevice extends NullDevice {
  constructor(number: number) {
    super(number, 0x105);
  }

  override read({ buffer }: Transfer): number {
    return fillWithZeros(buffer);
  }
}

/** Returns how many bytes, or a negated errno. */
export function fillWithZeros(buffer: UserBuffer): number {
  return buffer.transfer("store", Infinity, (bytes) => bytes.fill(0).length) || buffer.error;
}

/** The same with up to `most` bytes from a source of random numbers. */
export function fillAtRandom(buffer: UserBuffer, random: () => number, most: number): number {
  return buffer.transfer("store", most, (bytes) => {
    bytes.set(bytes.map(random));
    return bytes.length;
  }) || buffer.error;
}
