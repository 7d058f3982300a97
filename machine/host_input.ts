// Standard input, from a string or from the host as it comes.

import { toBytes } from "../abi/text.ts";
import type { Action, Keyboard, Situation } from "../kernel/terminal/operator.ts";

/** Fills a buffer, and returns how many bytes; 0 at the end. */
export type Reader = (buffer: Uint8Array) => number;

/** A reader of input that is kept, so that each run can have all of it. */
export type RepeatableReader = Reader & { fromStart(): Reader };

/** The input of one run. The host's can be read only once, so its start is remembered. */
export class HostInput {
  /** How many bytes are remembered for a second run. */
  limit: number = 2 ** 20;
  readonly #source: Reader;
  readonly #seen: Uint8Array[] = [];
  #seenLength = 0;

  constructor(stdin: string | Uint8Array | Reader | RepeatableReader = () => 0) {
    if (typeof stdin !== "function") this.#source = readerOf([toBytes(stdin)]);
    else this.#source = "fromStart" in stdin ? stdin.fromStart() : stdin;
  }

  get isPastLimit(): boolean {
    return this.#seenLength > this.limit;
  }

  readonly read: Reader = (buffer) => {
    const length = this.#source(buffer);
    this.#seenLength += length;
    if (length > 0 && !this.isPastLimit) this.#seen.push(buffer.slice(0, length));
    return length;
  };

  /** Gives a second run what the first one read, in the same pieces. */
  again(): Reader {
    return readerOf(this.#seen.toReversed());
  }
}

/** @param pieces The last is read first. */
function readerOf(pieces: Uint8Array[]): Reader {
  return (buffer) => {
    const piece = pieces.pop() ?? new Uint8Array();
    const length = Math.min(piece.length, buffer.length);
    buffer.set(piece.subarray(0, length));
    if (length < piece.length) pieces.push(piece.subarray(length));
    return length;
  };
}

/** A keyboard, and what was done at it, so that a second run can have the same. */
export class RememberedKeyboard implements Keyboard {
  readonly #actions = new Map<number, Action>();
  #looks = 0;

  constructor(private readonly keyboard: Keyboard) {}

  act(situation: Situation): Action | undefined {
    const action = this.keyboard.act(situation);
    this.#looks++;
    if (action) this.#actions.set(this.#looks, action);
    return action;
  }

  onUse(returnsAtNewline: boolean): void {
    this.keyboard.onUse?.(returnsAtNewline);
  }

  again(): Keyboard {
    let looks = 0;
    return { act: () => this.#actions.get(++looks) };
  }
}
