// Types a text on the machine's terminal, as a patient person would: a line at a time, each when a
// program wants one and the others have come to rest. So a prompt comes before its answer, and the
// run repeats exactly, in whatever pieces the text arrives.

import { EAGAIN } from "../abi/errno.ts";
import { MAX_LINE } from "../kernel/terminal/line_discipline.ts";
import type { Action, Keyboard, Situation } from "../kernel/terminal/operator.ts";
import { DEFAULT_SETTINGS, NEWLINE, RETURN } from "../kernel/terminal/settings.ts";

/** How many steps it waits for the machine to come to rest, before it types all the same. */
const PATIENCE = 100_000;
const { intr, quit, susp, eof } = DEFAULT_SETTINGS;
/** The keys after which it waits to see what comes of them. */
const PAUSES_AFTER = [NEWLINE, RETURN, intr, quit, susp, eof];

/** The keyboard of a machine whose terminal has nobody at it. */
export class Typist implements Keyboard {
  /** What has been read from the source, and not typed yet. */
  #text: Uint8Array = new Uint8Array();
  /** The step at which input was first wanted. */
  #wantedAt: number | undefined;

  /** @param read Fills a buffer with more of the text. 0 or an error ends it, but `-EAGAIN` means "not yet". */
  constructor(private readonly read: (buffer: Uint8Array) => number) {}

  act(situation: Situation): Action | undefined {
    if (!this.#isDue(situation)) return undefined;
    const length = this.#fillLine();
    const end = this.#lineEnd();
    const keys = this.#text.subarray(0, end < 0 ? MAX_LINE : end + 1);
    this.#text = this.#text.subarray(keys.length);
    if (keys.length === 0) return length === -EAGAIN ? undefined : { ends: true };
    this.#wantedAt = undefined;
    return { keys };
  }

  #isDue({ wantsInput, isIdle, steps, nextTimer, wokenBy, isFull }: Situation): boolean {
    if (!wantsInput) {
      // The text may go on with Ctrl-C, which is all that can help now.
      return isIdle && nextTimer === Infinity && wokenBy !== undefined && !isFull;
    }
    return isIdle || steps >= (this.#wantedAt ??= steps) + PATIENCE;
  }

  #lineEnd(): number {
    return this.#text.findIndex((key) => PAUSES_AFTER.includes(key));
  }

  /** Reads until a whole line is at hand, if it can. Returns what the last read gave. */
  #fillLine(): number {
    let length = 1;
    while (length > 0 && this.#text.length < MAX_LINE && this.#lineEnd() < 0) {
      const buffer = new Uint8Array(MAX_LINE);
      buffer.set(this.#text);
      length = this.read(buffer.subarray(this.#text.length));
      this.#text = buffer.subarray(0, this.#text.length + Math.max(0, length));
    }
    return length;
  }
}
