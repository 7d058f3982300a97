// The one kind of shared memory. A segment, a file and a shared anonymous mapping are all this.

import { NO_FRAME } from "./frame_allocator.ts";
import type { PhysicalMemory } from "./physical_memory.ts";

/** Pages that several mappings can share. Each gets its frame on first touch. */
export class MemoryObject {
  /** No other object or address space has this. */
  readonly id: number;
  /** Frames by page index. The object holds one reference to each. */
  readonly frames: Map<number, number> = new Map();
  /** Its mappings and names. Its creator is the first user. */
  users = 1;
  /** Its length. Touching a mapped page that lies wholly past it is a bus error. */
  size = Infinity;

  /** @param file Told when a shared mapping has been stored to. */
  constructor(private readonly memory: PhysicalMemory, readonly file?: { stored(): void }) {
    this.id = ++memory.lastId;
  }

  /** The frame of a page, zeroed if it is new, or `NO_FRAME` when RAM is full. */
  frameAt(index: number): number {
    const frame = this.frames.get(index) ?? this.memory.allocateZeroed();
    if (frame === NO_FRAME || this.frames.has(index)) return frame;
    this.frames.set(index, frame);
    this.memory.objectPages++;
    return frame;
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
    for (const index of this.frames.keys()) if (index >= first && index < end) this.dropPage(index);
  }

  /** Lets go of one page that has a frame. */
  dropPage(index: number): void {
    this.memory.frames.release(this.frames.get(index)!);
    this.frames.delete(index);
    this.memory.objectPages--;
  }
}
