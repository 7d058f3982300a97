// A file's bytes are the pages of a memory object, so `read`, `write` and `mmap` all see the same
// frames. A page that was never written is a hole: it takes no frame and reads as zeros.

import { EFBIG, EIO, ENOMEM, ENOSPC, EPERM } from "../../abi/errno.ts";
import {
  F_SEAL_FUTURE_WRITE,
  F_SEAL_GROW,
  F_SEAL_SEAL,
  F_SEAL_SHRINK,
  F_SEAL_WRITE,
  O_DIRECT,
  S_IFREG,
} from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Stat } from "../../abi/structs.ts";
import { MemoryObject } from "../../mm/memory_object.ts";
import { UNREADABLE } from "../../mm/pager.ts";
import { punchHole } from "../../mm/punch_hole.ts";
import { roundDown, roundUp } from "../../mm/ram.ts";
import { lengthInPage } from "../../mm/user_copy.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import type { Executable } from "../traps/context.ts";
import {
  type Attributes,
  type FileUse,
  Inode,
  type InodeKind,
  type InodeServices,
  TMPFS,
  type Transfer,
} from "./inode.ts";
import type { OpenFile } from "./open_file.ts";
import type { Direction } from "./transfer.ts";

/** The largest file, and the largest position: 1 PiB, so that offsets stay exact. */
export const MAX_FILE_SIZE: number = 2 ** 50;

/** Its pages are the file itself, so there is no cache for `O_DIRECT` to pass by. */
export const REGULAR_FILE: InodeKind = { type: S_IFREG, fileSystem: TMPFS, specialFlags: O_DIRECT };

/** An ordinary file. */
export class RegularFile extends Inode {
  override readonly memory: MemoryObject;
  /** The program that it stands for, until its contents are changed. */
  executable: Executable | undefined;
  /** The host's bytes that it was made from, until then too. */
  origin: Uint8Array | undefined;
  /** Made by `O_TMPFILE`: it may be given a first name. */
  isLinkable = false;
  /** Whether `mmap` has ever made a private mapping of it. */
  isMappedPrivately = false;
  /** Its `F_SEAL` bits. Only `memfd_create` makes a file that can be given more. */
  seals: number = F_SEAL_SEAL;

  constructor(
    private readonly kernel: InodeServices,
    attributes: Attributes,
    kind: InodeKind = REGULAR_FILE,
  ) {
    super(kind, attributes);
    this.memory = new MemoryObject(kernel.memory, this);
    this.memory.size = 0;
  }

  override get size(): number {
    return this.memory.size;
  }

  /** Whether a seal forbids writes, and new mappings that could write. */
  get isWriteSealed(): boolean {
    return (this.seals & (F_SEAL_WRITE | F_SEAL_FUTURE_WRITE)) !== 0;
  }

  /** Whether a seal forbids it to have a length. */
  isSealedAgainst(size: number): boolean {
    return size !== this.size &&
      (this.seals & (size < this.size ? F_SEAL_SHRINK : F_SEAL_GROW)) !== 0;
  }

  /** A transfer declares its own bytes. */
  override touches(footprint: Footprint, use: FileUse, file: OpenFile): void {
    if (use !== "poll") return;
    footprint.reads(this.nameOf("contents"));
    footprint.reads(file.positionName);
  }

  override read({ file, buffer, offset }: Transfer): number {
    this.kernel.footprint?.covers(this.memory, offset, offset + buffer.remaining, "load");
    file.markAccessed();
    let failure = 0;
    const load = (bytes: Uint8Array, done: number): number =>
      eachPage(bytes, offset + done, (part, index, within) => {
        const frame = this.memory.has(index) ? this.memory.frameAt(index) : 0;
        if (frame < 0) failure = frame === UNREADABLE ? -EIO : -ENOMEM;
        else this.load(part, index * PAGE_SIZE + within);
        return frame >= 0;
      });
    return buffer.transfer("store", this.size - offset, load) || buffer.error || failure;
  }

  /** A disk can fill up in the middle of a write. A read stops only at the end. */
  override shortCount(direction: Direction, moved: number): number | undefined {
    return direction === "write" ? moved >> 1 : undefined;
  }

  /** Fills `bytes` from an offset, and leaves each page where it is. Returns how many. */
  load(bytes: Uint8Array, offset: number): number {
    return eachPage(bytes, offset, (part, index, within) => {
      const page = this.memory.peek(index);
      if (page) part.set(page.subarray(within, within + part.length));
      else part.fill(0);
      return true;
    });
  }

  override write({ buffer, offset, maxSize }: Transfer): number {
    if (buffer.remaining === 0) return 0;
    let length = Math.min(buffer.remaining, maxSize - offset, MAX_FILE_SIZE - offset);
    if (length <= 0) return -EFBIG;
    const [end, mappable] = [offset + length, roundUp(this.size)];
    // A mapping can reach all of each page that the file gains.
    this.#touchChange(
      Math.min(offset, mappable),
      end > mappable ? roundUp(end) : end,
      end > this.size,
    );
    // Linux writes page by page, and stops at the first that would make a sealed file grow.
    if (this.isSealedAgainst(Math.max(this.size, offset + length))) {
      length = roundDown(this.size) - offset;
    }
    if (this.isWriteSealed || length <= 0) {
      // Linux has set the times by the time that it looks at the seals.
      this.markModified(this.kernel.clock.wallTime);
      return -EPERM;
    }
    let failure = -ENOSPC;
    const store = (bytes: Uint8Array, done: number): number =>
      this.store(bytes, offset + done, () => failure = -EIO);
    return buffer.transfer("load", length, store) || buffer.error || failure;
  }

  /** Writes bytes at an offset, for as long as there are frames. Returns how many. */
  store(bytes: Uint8Array, offset: number, onUnreadable?: () => void): number {
    const written = eachPage(bytes, offset, (part, index, within) => {
      const frame = this.memory.frameAt(index, "store");
      if (frame === UNREADABLE) onUnreadable?.();
      if (frame < 0) return false;
      this.kernel.memory.ram.toChange(frame, within, part.length).set(part);
      return true;
    });
    if (written === 0) return 0;
    this.memory.size = Math.max(this.size, offset + written);
    this.stored();
    return written;
  }

  /** Sets the length. Pages past it go, also from every mapping, private copies included. */
  truncate(size: number): void {
    this.#touchChange(0, MAX_FILE_SIZE, true);
    // Even at the same length, since `fallocate` may have left pages past the end.
    if (size <= this.size) punchHole(this.kernel, this.memory, { start: size, end: Infinity });
    this.memory.size = size;
    this.stored();
  }

  override unread({ position }: OpenFile): number {
    return this.size - position;
  }

  override stat(): Partial<Stat> {
    return { ...super.stat(), blocks: this.memory.pageCount * PAGE_SIZE / 512 };
  }

  /** Its contents have changed, by a call or through a mapping. */
  stored(): void {
    this.markModified(this.kernel.clock.wallTime);
    this.executable = this.origin = undefined;
  }

  #touchChange(start: number, end: number, resizes: boolean): void {
    const { footprint } = this.kernel;
    if (!footprint) return;
    footprint.covers(this.memory, start, end, "store");
    footprint.addsTo(this.nameOf("status"));
    if (resizes) footprint.addsTo(this.nameOf("contents"));
    // A private mapping shows the change, and a footprint knows its pages by their addresses.
    if (this.isMappedPrivately) footprint.touchesAll();
  }
}

/** Cuts `bytes` at the file's page boundaries, until `use` gives false. Returns the bytes used. */
function eachPage(
  bytes: Uint8Array,
  offset: number,
  use: (part: Uint8Array, pageIndex: number, offsetInPage: number) => boolean,
): number {
  let done = 0;
  while (done < bytes.length) {
    const at = offset + done;
    const part = bytes.subarray(done, done + lengthInPage(at, bytes.length - done));
    if (!use(part, Math.floor(at / PAGE_SIZE), at % PAGE_SIZE)) break;
    done += part.length;
  }
  return done;
}
