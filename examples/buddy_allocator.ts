// A module that replaces the frame allocator with a buddy system.
//
//   kernlet conform --module examples/buddy_allocator.ts
//
// Free memory is kept in blocks of 2^order frames, each aligned to its size. A block splits into
// two buddies, whose first frames differ in just the bit 2^order; two free buddies join again.

import { type FrameAllocator, type ModuleParts, NO_FRAME } from "kernlet";

class BuddyAllocator implements FrameAllocator {
  freeCount: number;
  /** The first frames of the free blocks, by order. */
  readonly #free: Set<number>[] = Array.from({ length: 20 }, () => new Set());
  readonly #references = new Map<number, number>();

  constructor(frameCount: number) {
    this.freeCount = frameCount;
    // Each bit of the count is one block, and the larger ones lie below it.
    for (const [order, blocks] of this.#free.entries()) {
      if (frameCount & 1 << order) blocks.add(frameCount >> order + 1 << order + 1);
    }
  }

  allocate(): number {
    let order = this.#free.findIndex((blocks) => blocks.size > 0);
    if (order < 0) return NO_FRAME;
    const [frame] = this.#free[order];
    this.#free[order].delete(frame);
    while (order-- > 0) this.#free[order].add(frame + (1 << order));
    this.#references.set(frame, 1);
    this.freeCount--;
    return frame;
  }

  retain(frame: number): void {
    this.#references.set(frame, this.references(frame) + 1);
  }

  release(frame: number): void {
    this.#references.set(frame, this.references(frame) - 1);
    if (this.references(frame) > 0) return;
    this.freeCount++;
    let order = 0;
    while (this.#free[order].delete(frame ^ 1 << order)) frame &= ~(1 << order++);
    this.#free[order].add(frame);
  }

  references(frame: number): number {
    return this.#references.get(frame) ?? 0;
  }
}

/** Replaces the allocator. */
export default function ({ frameCount }: { frameCount: number }): ModuleParts {
  return { allocator: new BuddyAllocator(frameCount) };
}
