// What all address spaces of one machine share: RAM, its allocator and the TLB.

import { PAGE_SIZE } from "../abi/mman.ts";
import type { AddressSpace } from "./address_space.ts";
import { Counts } from "./counts.ts";
import { type FrameAllocator, NO_FRAME, StackAllocator } from "./frame_allocator.ts";
import type { Mapping } from "./mapping.ts";
import type { Access } from "./mmu.ts";
import type { Resolution } from "./page_fault.ts";
import type { Pager } from "./pager.ts";
import type { Ram } from "./ram.ts";
import { Tlb } from "./tlb.ts";

/** One machine's memory hardware, with the allocator that manages it. */
export class PhysicalMemory {
  /**
   * The kernel's own records, such as mappings, live on the host and not in frames. Those that a
   * program can multiply are charged here, up to the size of RAM, so the host's memory is bounded.
   */
  spareBytes: number;

  /** How many frames the memory objects hold. Their pages in swap do not count. */
  objectPages = 0;

  /** The most frames that have been in use at once. */
  peakFrames = 0;

  /** Those of the thread that is running. */
  counts: Counts = new Counts();

  /** Set at boot, on a machine that has swap. */
  pager: Pager | undefined;

  /** Why the last allocation failed, if it did. */
  shortage = "";

  /** Hears of each page fault once it has been handled, be it a program's own or the kernel's copying. */
  onFault:
    | ((space: AddressSpace, address: number, access: Access, resolution: Resolution) => void)
    | undefined;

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

  /** The bytes of RAM and of swap together. */
  get capacity(): number {
    return this.ram.bytes.length + (this.pager?.slots.total ?? 0) * PAGE_SIZE;
  }

  /** A frame full of zeros, or `NO_FRAME`. The kernel's, such as a page table, is never evicted. */
  allocateZeroed(purpose: "page" | "kernel" = "page"): number {
    const frame = this.allocate(purpose);
    if (frame === NO_FRAME) return frame;
    this.ram.zeroFrame(frame);
    if (purpose === "page") this.pager?.reverseMap.addPage(frame);
    return frame;
  }

  /** A new page with the contents of `original`, or `NO_FRAME`. */
  allocateCopy(original: number): number {
    this.pager?.pin(original);
    const frame = this.allocate("page");
    this.pager?.unpin(original);
    if (frame === NO_FRAME) return frame;
    this.ram.copyFrame(original, frame);
    this.pager?.reverseMap.addPage(frame);
    return frame;
  }

  /** A frame that may hold anything, or `NO_FRAME`. */
  allocate(purpose: "page" | "kernel"): number {
    const { frames, ram, pager } = this;
    if (this.refusesFrame?.()) return this.#fail("the allocation of a frame was made to fail");
    const shortage = pager?.makeRoom(purpose);
    if (shortage) return this.#fail(shortage);
    const frame = frames.allocate();
    if (frame === NO_FRAME) return this.#fail(`all ${ram.frameCount} frames of RAM are in use`);
    this.peakFrames = Math.max(this.peakFrames, ram.frameCount - frames.freeCount);
    return frame;
  }

  /** Whether a page table may get one more entry. With swap, the host keeps a record of each. */
  hasRoomForEntry(): boolean {
    if (!this.pager?.reverseMap.isFull) return true;
    this.shortage = "the processes map more pages than a machine with swap can keep track of";
    return false;
  }

  #fail(shortage: string): number {
    this.shortage = shortage;
    return NO_FRAME;
  }
}
