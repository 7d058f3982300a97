// The contents of frames, as changes to the tables "followed" and "bytes FRAME".

import { PAGE_SIZE } from "../../../abi/mman.ts";
import type { Snapshot } from "../../../mod.ts";
import { BYTES_IN_ROW, type Change } from "../client/tables.ts";

/** The most frames that are followed at once: 8 MiB. As many again are remembered. */
export const MAX_FOLLOWED = 2048;
/** A file or a pipe of up to this many pages is followed even where nobody maps it. */
const SMALL_OBJECT = 16;
const WORDS_IN_PAGE = PAGE_SIZE / Int32Array.BYTES_PER_ELEMENT;
const WORDS_IN_ROW = BYTES_IN_ROW / Int32Array.BYTES_PER_ELEMENT;

/** The frames of a snapshot whose bytes a reader may ask for. */
export function framesToFollow({ processes, objects }: Snapshot): Set<number> {
  const frames = new Set<number>();
  for (const { space } of processes) for (const { frame } of space.pages) frames.add(frame);
  for (const object of objects.filter(({ frames }) => frames.length <= SMALL_OBJECT)) {
    for (const [, frame] of object.frames) frames.add(frame);
  }
  return frames;
}

/** Compares RAM with what the page has been told of it. */
export class ByteLog {
  readonly #ram: Int32Array;
  /** What the tables hold for each frame. */
  readonly #told = new Map<number, Int32Array>();
  #followed: ReadonlySet<number> = new Set();

  constructor({ buffer, byteOffset, length }: Uint8Array) {
    this.#ram = new Int32Array(buffer, byteOffset, length / Int32Array.BYTES_PER_ELEMENT);
  }

  /** Adds to `changes` what makes the tables true for just these frames. Returns the work done. */
  follow(frames: ReadonlySet<number>, changes: Change[]): number {
    const before = changes.length;
    for (const frame of this.#followed) {
      if (!frames.has(frame)) changes.push(["followed", frame, null]);
    }
    for (const frame of frames) {
      if (!this.#followed.has(frame)) changes.push(["followed", frame, 1]);
      this.#update(frame, changes);
    }
    this.#followed = frames;
    if (this.#told.size > 2 * MAX_FOLLOWED) this.#forgetUnfollowed(changes);
    return frames.size + changes.length - before;
  }

  #update(frame: number, changes: Change[]): void {
    if (!this.#told.has(frame)) this.#told.set(frame, new Int32Array(WORDS_IN_PAGE));
    const now = this.#ram.subarray(frame * WORDS_IN_PAGE, (frame + 1) * WORDS_IN_PAGE);
    tell(frame, this.#told.get(frame)!, now, changes);
  }

  #forgetUnfollowed(changes: Change[]): void {
    const zeros = new Int32Array(WORDS_IN_PAGE);
    for (const [frame, words] of this.#told) {
      if (this.#followed.has(frame)) continue;
      tell(frame, words, zeros, changes);
      this.#told.delete(frame);
    }
  }
}

/** Makes `told` the same as `now`, with a change for each row that differs. */
function tell(frame: number, told: Int32Array, now: Int32Array, changes: Change[]): void {
  for (let word = 0; word < WORDS_IN_PAGE; word++) {
    if (told[word] === now[word]) continue;
    const row = Math.floor(word / WORDS_IN_ROW);
    const words = now.slice(row * WORDS_IN_ROW, (row + 1) * WORDS_IN_ROW);
    told.set(words, row * WORDS_IN_ROW);
    const text = words.some(Boolean) ? new Uint8Array(words.buffer).toHex() : null;
    changes.push([`bytes ${frame}`, row, text]);
  }
}
