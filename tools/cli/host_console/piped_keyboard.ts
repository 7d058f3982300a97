// --tty with standard input on a pipe. Behind that may be a text, or a person at an editor's console.

import type { Action, Keyboard, Situation } from "../../../kernel/terminal/operator.ts";
import { Typist } from "../../../machine/typist.ts";
import { EAGAIN } from "../../../mod.ts";
import type { HostLink } from "./host_link.ts";
import { RealTime } from "./real_time.ts";

/** Input that comes within this many milliseconds of being wanted takes none of the machine's time. */
const AT_ONCE = 250;

/** Types what is in the pipe as a `Typist` does. While the pipe keeps a reader waiting, time is real. */
export class PipedKeyboard implements Keyboard {
  readonly #typist = new Typist((buffer) => this.#read(buffer));
  readonly #time = new RealTime((milliseconds) => this.link.waitForNews(milliseconds));
  #isLate = false;

  constructor(private readonly link: HostLink) {}

  act(situation: Situation): Action | undefined {
    const typed = this.#typist.act(situation);
    if (typed || !this.#isLate || !situation.wokenBy) return typed;
    const elapsed = this.#time.keep(situation, true);
    return elapsed > 0 || (situation.isIdle && this.link.waitForNews(0)) ? { elapsed } : undefined;
  }

  #read(buffer: Uint8Array): number {
    const length = this.link.readWithin(buffer, this.#isLate ? 0 : AT_ONCE);
    this.#isLate = length === undefined;
    return length ?? -EAGAIN;
  }
}
