// The user's side of a read or a write: one range of addresses, or the several of a `readv`, used
// up from the front. To whoever fills or drains it, it is one run of bytes. Linux's is `iov_iter`.

import { PAGE_SIZE } from "../abi/mman.ts";
import type { AddressSpace } from "./address_space.ts";
import { lengthInPage, reach } from "./user_copy.ts";

/** `length` bytes from address `base`. */
export interface UserRange {
  readonly base: number;
  readonly length: number;
}

/** A buffer in user memory. */
export class UserBuffer {
  /** The bytes that have not been used yet. Lowering it cuts the buffer short. */
  remaining = 0;
  /** `-EFAULT` or `-ENOMEM`, once a page could not be reached; until then 0. */
  error = 0;
  #range = 0;
  #usedInRange = 0;

  constructor(private readonly space: AddressSpace, private readonly ranges: readonly UserRange[]) {
    for (const { length } of ranges) this.remaining += length;
  }

  /**
   * Hands `move` up to `most` bytes, a page at a time, until it uses fewer than it was handed.
   * Returns how many it used in all.
   */
  transfer(
    access: "load" | "store",
    most: number,
    move: (bytes: Uint8Array, done: number) => number,
  ): number {
    const { memory } = this.space;
    let done = 0;
    while (done < most && this.remaining > 0) {
      const { base, length } = this.ranges[this.#range];
      if (this.#usedInRange === length) {
        this.#range++;
        this.#usedInRange = 0;
        continue;
      }
      const address = base + this.#usedInRange;
      const physical = reach(this.space, address, access);
      if (physical < 0) {
        this.error = physical;
        break;
      }
      const wanted = lengthInPage(
        address,
        Math.min(length - this.#usedInRange, most - done, this.remaining),
      );
      // `move` may need a frame of its own, for a page of a file.
      const frame = Math.floor(physical / PAGE_SIZE);
      memory.pager?.pin(frame);
      const moved = move(memory.ram.bytes.subarray(physical, physical + wanted), done);
      memory.pager?.unpin(frame);
      if (moved > 0) memory.onCopy?.(this.space, address, moved, access, physical);
      done += moved;
      this.#usedInRange += moved;
      this.remaining -= moved;
      if (moved < wanted) break;
    }
    return done;
  }

  /** Copies the kernel's bytes to the user. Returns how many. */
  fillFrom(source: Uint8Array): number {
    return this.transfer("store", source.length, (bytes, done) => {
      bytes.set(source.subarray(done, done + bytes.length));
      return bytes.length;
    });
  }

  /** Copies the user's bytes to the kernel. Returns how many. */
  drainTo(target: Uint8Array): number {
    return this.transfer("load", target.length, (bytes, done) => {
      target.set(bytes, done);
      return bytes.length;
    });
  }
}
