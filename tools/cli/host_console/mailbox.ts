// The memory that the machine's thread shares with the listener's. The machine's thread never
// returns to its event loop during a run, so it can be told of signals and input in no other way.

/** The most bytes that one delivery of input holds. */
export const DELIVERY_SIZE: number = 2 ** 16;

const CELLS = [
  /** Counts every change, so that there is one cell to wait on. */
  "changes",
  /** How many orders the listener has carried out, with its own start as the first. */
  "ordersDone",
  /** Counts the machine's looks at the keyboard. */
  "looks",
  /** The signal that has asked for the run to stop, and whether the machine's thread has seen it. */
  "stopSignal",
  "stopSeen",
  /** A signal for the terminal's foreground, and whether the window's size has changed. */
  "keySignal",
  "resized",
  /** Whether a delivery waits to be taken; its length, 0 at the end of the input or a negated errno. */
  "delivered",
  "length",
  /** Whether the host's terminal has echoed it. */
  "echoed",
] as const;

type Cell = typeof CELLS[number];

/** What the machine's thread can tell the listener to do. */
export type Order =
  /** Signals now stop the run, or with `passesKeySignals` those of keys go to the terminal. */
  | { kind: "listen"; buffer: SharedArrayBuffer; passesKeySignals: boolean }
  /** Read standard input once. */
  | { kind: "read"; length: number }
  /** Put the host's terminal in raw mode and deliver every key, or give it back as it was. */
  | { kind: "take keyboard" | "release keyboard" }
  /** The last delivery has been taken. */
  | { kind: "next" };

/** One thread's view of that memory. */
export class Mailbox {
  readonly bytes: Uint8Array;
  readonly #cells: Int32Array;

  constructor(
    readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(4 * CELLS.length + DELIVERY_SIZE),
  ) {
    this.#cells = new Int32Array(buffer, 0, CELLS.length);
    this.bytes = new Uint8Array(buffer, this.#cells.byteLength);
  }

  get(cell: Cell): number {
    return Atomics.load(this.#cells, CELLS.indexOf(cell));
  }

  /** Gives what a cell holds, and clears it. */
  take(cell: Cell): number {
    return Atomics.exchange(this.#cells, CELLS.indexOf(cell), 0);
  }

  set(cell: Cell, value: number): void {
    Atomics.store(this.#cells, CELLS.indexOf(cell), value);
    Atomics.add(this.#cells, 0, 1);
    Atomics.notify(this.#cells, 0);
  }

  /** Blocks until a condition on the cells holds, or for some milliseconds. Returns whether it holds. */
  waitUntil(condition: () => unknown, milliseconds: number = Infinity): boolean {
    for (const end = performance.now() + milliseconds;;) {
      const changes = this.get("changes");
      if (condition()) return true;
      const left = end - performance.now();
      if (left <= 0) return false;
      Atomics.wait(this.#cells, 0, changes, left);
    }
  }
}
