// A campaign's standard input, in memory that its threads share. Only the main thread can read it,
// but any thread may be the first to want it, in the middle of a run.

import type { Reader } from "../../machine/host_input.ts";
import { ReadAbandoned } from "../../machine/streams.ts";
import { MAX_INPUT, readToEnd, type WholeInput } from "../search_input.ts";

const [STATE, LENGTH, ERRNO] = [0, 1, 2];
const HEADER_SIZE = 12;
const [UNREAD, WANTED, READ, ABANDONED] = [0, 1, 2, 3];

/** One thread's view of that memory. */
export class SharedInput {
  readonly #cells: Int32Array;

  /** The main thread's. */
  static from(source: Reader): SharedInput {
    return new SharedInput(new SharedArrayBuffer(HEADER_SIZE + MAX_INPUT), source);
  }

  constructor(readonly buffer: SharedArrayBuffer, private readonly source?: Reader) {
    this.#cells = new Int32Array(buffer, 0, HEADER_SIZE / 4);
  }

  /** Whether the source has given up waiting. No run can go on then. */
  get isAbandoned(): boolean {
    return this.#state === ABANDONED;
  }

  /** All of the input. A worker waits until the main thread has called `serve`. */
  fetch(): WholeInput {
    Atomics.compareExchange(this.#cells, STATE, UNREAD, WANTED);
    if (this.source) this.serve();
    else Atomics.wait(this.#cells, STATE, WANTED);
    if (this.isAbandoned) throw new ReadAbandoned();
    const bytes = new Uint8Array(this.buffer, HEADER_SIZE, this.#cells[LENGTH]);
    return { bytes, errno: this.#cells[ERRNO] };
  }

  /** Reads the input, if a thread wants it. */
  serve(): void {
    if (this.#state !== WANTED) return;
    try {
      const { bytes, errno } = readToEnd(this.source!);
      new Uint8Array(this.buffer, HEADER_SIZE).set(bytes);
      this.#cells[LENGTH] = bytes.length;
      this.#cells[ERRNO] = errno;
      this.#announce(READ);
    } catch (error) {
      this.#announce(ABANDONED);
      if (!(error instanceof ReadAbandoned)) throw error;
    }
  }

  get #state(): number {
    return Atomics.load(this.#cells, STATE);
  }

  #announce(state: number): void {
    Atomics.store(this.#cells, STATE, state);
    Atomics.notify(this.#cells, STATE);
  }
}
