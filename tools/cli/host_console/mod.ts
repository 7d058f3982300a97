// Connects one run to the host's console: its streams, its terminal if it is one, and its signals.

import type { Keyboard } from "../../../kernel/terminal/operator.ts";
import type { MachineOptions } from "../../../mod.ts";
import { HostLink } from "./host_link.ts";
import { LiveKeyboard, windowSize } from "./live_keyboard.ts";
import { PipedKeyboard } from "./piped_keyboard.ts";

/** The host's side of one run. */
export class HostSession {
  /** What to add to the machine's options. */
  readonly options: Pick<MachineOptions, "stdin" | "shouldStop" | "tty">;
  readonly keyboard: Keyboard | undefined;
  readonly #link: HostLink;

  /** @param tty Whether the console is to be a terminal. By default each stream is if the host's is. */
  constructor(tty: boolean | undefined, showsOutput: boolean) {
    const isatty = (descriptor: number): boolean =>
      [Deno.stdin, Deno.stdout, Deno.stderr][descriptor].isTerminal();
    const onHost = [0, 1, 2].filter((descriptor) => showsOutput && isatty(descriptor));
    const hasScreen = onHost.some((descriptor) => descriptor > 0);
    const descriptors = tty ? [0, 1, 2] : tty === undefined && hasScreen ? onHost : [];
    const isLive = descriptors.includes(0) && isatty(0);
    const link = this.#link = new HostLink(isLive);
    this.keyboard = isLive
      ? new LiveKeyboard(link)
      : descriptors.includes(0) && link.mayWait
      ? new PipedKeyboard(link)
      : undefined;
    this.options = {
      stdin: link.read,
      shouldStop: link.shouldStop,
      tty: descriptors.length > 0 ? { ...hasScreen && windowSize(), descriptors } : undefined,
    };
  }

  /** The command's status, if a signal of the host's has stopped the run. */
  get status(): number | undefined {
    return this.#link.shouldStop() ? 128 + this.#link.stopSignal : undefined;
  }

  /** Makes the run, and then gives the host's terminal back as it was. */
  during<T>(run: () => T): T {
    try {
      return run();
    } finally {
      if (this.keyboard instanceof LiveKeyboard) this.keyboard.release();
    }
  }
}
