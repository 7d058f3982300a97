// What all address spaces of one machine share: RAM, its allocator and the TLB.

import { type FrameAllocator, NO_FRAME, StackAllocator } from "./frame_allocator.ts";
import { Ram } from "./ram.ts";
import { Tlb } from "./tlb.ts";

/** One machine's memory hardware, with the allocator that manages it. */
export class PhysicalMemory {
  readonly ram: Ram;
  readonly tlb: Tlb = new Tlb();
  /**
   * The kernel's own records, such as mappings, live on the host and not in frames. Those that a
   * program can multiply are charged here, up to the size of RAM, so the host's memory is bounded.
   */
  spareBytes: number;

  constructor(
    frameCount: number,
    readonly frames: FrameAllocator = new StackAllocator(frameCount),
  ) {
    this.ram = new Ram(frameCount);
    this.spareBytes = this.ram.bytes.length;
  }

  /** Takes bytes from `spareBytes`. False, and nothing taken, if there are too few. */
  charge(bytes: number): boolean {
    if (bytes > this.spareBytes) return false;
    this.spareBytes -= bytes;
    return true;
  }

  refund(bytes: number): void {
    this.spareBytes += bytes;
  }

  /** A frame full of zeros, or `NO_FRAME`. */
  allocateZeroed(): number {
    const frame = this.frames.allocate();
    if (frame !== NO_FRAME) this.ram.zeroFrame(frame);
    return frame;
  }

  /** A new frame with the contents of `original`, or `NO_FRAME`. */
  allocateCopy(original: number): number {
    const frame = this.frames.allocate();
    if (frame !== NO_FRAME) this.ram.copyFrame(original, frame);
    return frame;
  }
}
