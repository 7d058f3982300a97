// Hands out page frames and counts their users: page-table entries, tables and memory objects.

import { KernelPanic } from "./panic.ts";

/** What `allocate` returns when RAM is full. */
export const NO_FRAME: number = -1;

/** Decides which frames are free. It never touches their contents. */
export interface FrameAllocator {
  /** Takes a free frame and gives it one reference, or returns `NO_FRAME`. */
  allocate(): number;
  /** Adds a reference to a frame in use. */
  retain(frame: number): void;
  /** Drops a reference. The last one frees the frame. */
  release(frame: number): void;
  /** A frame's references; 0 when it is free. */
  references(frame: number): number;
  /** How many frames are free. */
  readonly freeCount: number;
}

/** Reuses the frame freed last, so that a small program keeps to a small part of RAM. */
export class StackAllocator implements FrameAllocator {
  /** One count for each frame that has ever been used. Frames past its end are free too. */
  readonly #counts: number[] = [];
  readonly #freed: number[] = [];

  constructor(private readonly frameCount: number) {}

  get freeCount(): number {
    return this.frameCount - this.#counts.length + this.#freed.length;
  }

  allocate(): number {
    if (this.freeCount === 0) return NO_FRAME;
    const frame = this.#freed.pop() ?? this.#counts.length;
    this.#counts[frame] = 1;
    return frame;
  }

  retain(frame: number): void {
    if (this.references(frame) === 0) throw new KernelPanic(`frame ${frame} is shared while free`);
    this.#counts[frame]++;
  }

  release(frame: number): void {
    if (this.references(frame) === 0) throw new KernelPanic(`double free of frame ${frame}`);
    if (--this.#counts[frame] === 0) this.#freed.push(frame);
  }

  references(frame: number): number {
    return this.#counts[frame] ?? 0;
  }
}
