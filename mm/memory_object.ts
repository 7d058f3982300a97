// The one kind of shared memory. A segment, a file and a shared anonymous mapping are all this.

import { PAGE_SIZE } from "../abi/mman.ts";
import { NO_FRAME } from "./frame_allocator.ts";
import type { PhysicalMemory } from "./physical_memory.ts";

/** Pages that several mappings can share. Each gets its frame on first touch. */
export class MemoryObject {
  /** No other object or address space has this. */
  readonly id: number;
  /** Frames by page index. The object holds one reference to each. */
  readonly frames: Map<number, number> = new Map();
  /** By page index too, the slots of its pages that are in swap. */
  readonly swapped: Map<number, number> = new Map();
  /** Its mappings and names. Its creator is the first user. */
  users = 1;
  /** Its length. Touching a mapped page that lies wholly past it is a bus error. */
  size = Infinity;
  /** Whether its pages stay in RAM once they are there. */
  isLocked = false;

  /** @param file Told when a shared mapping has been stored to. */
  constructor(protected readonly memory: PhysicalMemory, readonly file?: { stored(): void }) {
    this.id = ++memory.lastId;
  }

  /** How many of its pages exist, in RAM or in swap. */
  get pageCount(): number {
    return this.frames.size + this.swapped.size;
  }

  /** The indexes of those pages. */
  *indexes(): Iterable<number> {
    yield* this.frames.keys();
    yield* this.swapped.keys();
  }

  has(index: number): boolean {
    return this.frames.has(index) || this.swapped.has(index);
  }

  /** The frame of a page, zeroed if it is new and brought back if it is in swap; or `NO_FRAME` or `UNREADABLE`. */
  frameAt(index: number, access: "load" | "store" = "load"): number {
    const { pager } = this.memory;
    const slot = pager && this.swapped.get(index);
    const frame = slot !== undefined
      ? pager!.swapIn(slot)
      : this.frames.get(index) ?? this.addPage(index);
    if (frame >= 0) pager?.use(frame, access);
    return frame;
  }

  /** The bytes of a page that exists, wherever it is. Looking at them changes nothing. */
  peek(index: number): Uint8Array | undefined {
    const { ram, pager } = this.memory;
    if (this.swapped.has(index)) return pager!.bytesIn(this.swapped.get(index)!);
    return this.frames.has(index) ? ram.inFrame(this.frames.get(index)!, 0, PAGE_SIZE) : undefined;
  }

  retain(): void {
    this.users++;
  }

  /** Drops a user. The last one frees the frames. */
  release(): void {
    if (--this.users === 0) this.drop(0, Infinity);
  }

  /** Lets go of the pages from index `first` up to `end`. */
  drop(first: number, end: number): void {
    for (const index of this.indexes()) if (index >= first && index < end) this.dropPage(index);
  }

  /** Lets go of one page that exists. */
  dropPage(index: number): void {
    this.memory.pager?.reverseMap.removeFromObject(this, index);
    if (this.swapped.delete(index)) return;
    this.memory.frames.release(this.frames.get(index)!);
    this.frames.delete(index);
    this.memory.objectPages--;
  }

  /** Makes a page, and gives its frame or `NO_FRAME`. */
  protected addPage(index: number, purpose: "page" | "kernel" = "page"): number {
    const frame = this.memory.allocateZeroed(purpose);
    if (frame === NO_FRAME) return frame;
    this.frames.set(index, frame);
    this.memory.objectPages++;
    this.memory.pager?.reverseMap.addToObject(this, index);
    return frame;
  }
}
