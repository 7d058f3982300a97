const END = -1;

/** Frames in a line, from which any can be taken at once: a doubly linked list. */
export class FrameList {
  size = 0;
  /** The frame at the front. The list must not be empty. */
  first: number = END;
  #last = END;
  readonly #before: number[] = [];
  readonly #after: number[] = [];

  /** Adds a frame at the back. */
  push(frame: number): void {
    this.#join(this.#last, frame);
    this.#join(frame, END);
    this.size++;
  }

  remove(frame: number): void {
    this.#join(this.#before[frame], this.#after[frame]);
    this.size--;
  }

  moveToBack(frame: number): void {
    if (frame === this.#last) return;
    this.remove(frame);
    this.push(frame);
  }

  /** From the front to the back. */
  *[Symbol.iterator](): Generator<number> {
    for (let frame = this.first; frame !== END; frame = this.#after[frame]) yield frame;
  }

  #join(before: number, after: number): void {
    if (before === END) this.first = after;
    else this.#after[before] = after;
    if (after === END) this.#last = before;
    else this.#before[after] = before;
  }
}
