// What all address spaces of one machine share: RAM, its allocator and the TLB.

import type { AddressSpace } from "./address_space.ts";
import { type FrameAllocator, NO_FRAME, StackAllocator } from "./frame_allocator.ts";
import type { Mapping } from "./mapping.ts";
import type { Ram } from "./ram.ts";
import { Tlb } from "./tlb.ts";

/** One machine's memory hardware, with the allocator that manages it. */
export class PhysicalMemory {
  /**
   * The kernel's own records, such as mappings, live on the host and not in frames. Those that a
   * program can multiply are charged here, up to the size of RAM, so the host's memory is bounded.
   */
  spareBytes: number;

  /** How many frames the memory objects hold. */
  objectPages = 0;

  /** Asked before each allocation, to inject a failure. */
  refusesFrame: (() => boolean) | undefined;

  /** Asked at a fault on an unmapped address. Gives the stack that now holds it, if one does. */
  growStack: ((space: AddressSpace, address: number) => Mapping | undefined) | undefined;

  /** Hears of each shared mapping that has been removed. */
  onUnmapShared: ((space: AddressSpace, mapping: Mapping) => void) | undefined;

  /** Hears of each piece of a copy to or from user memory. That of a struct has not been made yet. */
  onCopy:
    | ((
      space: AddressSpace,
      address: number,
      size: number,
      access: "load" | "store",
      physical: number,
    ) => void)
    | undefined;

  /** Whether the copy under way is of a word that the kernel shares with a program, as a futex is. */
  copiesAtomically = false;

  /** The last id given to a memory object, an address space, or anything else that has no number of its own. */
  lastId = 0;

  /** @param ram It may hold anything: every frame is filled when it is allocated. */
  constructor(
    readonly ram: Ram,
    readonly frames: FrameAllocator = new StackAllocator(ram.frameCount),
    readonly tlb: Tlb = new Tlb(),
  ) {
    this.spareBytes = this.ram.bytes.length;
  }

  /** Takes bytes from `spareBytes`; a negative count gives some back. False if there are too few. */
  charge(bytes: number): boolean {
    if (bytes > 0 && bytes > this.spareBytes) return false;
    this.spareBytes -= bytes;
    return true;
  }

  refund(bytes: number): void {
    this.spareBytes += bytes;
  }

  /** A frame full of zeros, or `NO_FRAME`. */
  allocateZeroed(): number {
    const frame = this.#allocate();
    if (frame !== NO_FRAME) this.ram.zeroFrame(frame);
    return frame;
  }

  /** A new frame with the contents of `original`, or `NO_FRAME`. */
  allocateCopy(original: number): number {
    const frame = this.#allocate();
    if (frame !== NO_FRAME) this.ram.copyFrame(original, frame);
    return frame;
  }

  #allocate(): number {
    return this.refusesFrame?.() ? NO_FRAME : this.frames.allocate();
  }
}
