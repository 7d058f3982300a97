import { type FrameAllocator, NO_FRAME } from "../../mm/frame_allocator.ts";
import { KernelPanic } from "../../mm/panic.ts";

/**
 * A user's allocator, stopped before it gives out a frame that is in use. The kernel would clear
 * that frame, and the damage would then be far from its cause.
 */
export class GuardedAllocator implements FrameAllocator {
  /** The users that the kernel has told it of. */
  readonly #users = new Map<number, number>();

  constructor(private readonly inner: FrameAllocator, private readonly frameCount: number) {}

  get freeCount(): number {
    return this.inner.freeCount;
  }

  allocate(): number {
    const frame = this.inner.allocate();
    if (frame === NO_FRAME) {
      const free = this.frameCount - this.#users.size;
      if (free > 0) throw new KernelPanic(`the allocator finds no frame, but ${free} are free`);
      return frame;
    }
    if (!Number.isInteger(frame) || frame < 0 || frame >= this.frameCount) {
      throw new KernelPanic(
        `the allocator hands out frame ${frame}, but RAM has frames 0 to ${this.frameCount - 1}`,
      );
    }
    if (this.#users.has(frame)) {
      throw new KernelPanic(`the allocator hands out frame ${frame}, which is in use`);
    }
    this.#users.set(frame, 1);
    return frame;
  }

  retain(frame: number): void {
    this.#users.set(frame, this.#users.get(frame)! + 1);
    this.inner.retain(frame);
  }

  release(frame: number): void {
    const users = this.#users.get(frame)! - 1;
    if (users > 0) this.#users.set(frame, users);
    else this.#users.delete(frame);
    this.inner.release(frame);
  }

  references(frame: number): number {
    return this.inner.references(frame);
  }
}
