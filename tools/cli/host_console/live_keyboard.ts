// A person at the host's terminal.
//
// The keyboard is taken only when a program first needs it. Until then the host's terminal stays as
// it is, so what is typed ahead is left for the host's shell, and the command can run in the background.

import type { Action, Keyboard, Situation } from "../../../kernel/terminal/operator.ts";
import { DEFAULT_SIZE } from "../../../kernel/terminal/settings.ts";
import type { WindowSize } from "../../../mod.ts";
import { complain } from "../terminal.ts";
import type { HostLink } from "./host_link.ts";
import { RealTime } from "./real_time.ts";

/** How long the machine may wait for nothing but a signal key, in milliseconds, before that is pointed out. */
const REMARK_AFTER = 3000;

/** Passes the host's keys, key signals and window size to the machine's terminal. */
export class LiveKeyboard implements Keyboard {
  readonly #time = new RealTime((milliseconds) =>
    this.link.waitForNews(milliseconds, this.#hasRoom)
  );
  #isTaken = false;
  #returnsAtNewline = true;
  #hasRoom = true;
  #hasRemarked = false;

  constructor(private readonly link: HostLink) {}

  onUse(returnsAtNewline: boolean): void {
    if (!this.#isTaken) this.link.order({ kind: "take keyboard" });
    this.#isTaken = true;
    this.#setNewlines(returnsAtNewline);
  }

  act(situation: Situation): Action | undefined {
    const { link, link: { mailbox } } = this;
    if (situation.isSuspended) return this.#suspend();
    this.#hasRoom = !situation.isFull;
    if (situation.isIdle && situation.nextTimer === Infinity) {
      const { wokenBy } = situation;
      if (!wokenBy) return undefined;
      if (wokenBy === "signal") this.#remark();
    }
    const elapsed = this.#time.keep(situation, this.#isTaken);
    mailbox.set("looks", mailbox.get("looks") + 1);
    const signal = mailbox.take("keySignal");
    const { keys, echoed } = (this.#hasRoom && link.takeKeys()) || {};
    const action: Action = {
      ...elapsed > 0 && { elapsed },
      ...mailbox.take("resized") && { size: windowSize() },
      ...keys && (keys.length > 0 ? { keys } : { ends: true }),
      ...echoed && { areShown: true },
      ...signal && { signal },
    };
    return Object.keys(action).length > 0 ? action : undefined;
  }

  /** Gives the host's terminal back as it was. */
  release(): void {
    this.#setNewlines(true);
    if (this.#isTaken) this.link.order({ kind: "release keyboard" });
  }

  /** Stops the command as Ctrl-Z would, and goes on when the host's shell continues it. */
  #suspend(): Action {
    const returnsAtNewline = this.#returnsAtNewline;
    this.release();
    // The whole group, since the shell waits for the launcher that started this process.
    Deno.kill(0, "SIGTSTP");
    if (this.#isTaken) this.link.order({ kind: "take keyboard" });
    this.#setNewlines(returnsAtNewline);
    return { size: windowSize(), resumes: true };
  }

  /** Without a terminal this would be reported as a deadlock, and it may be one. */
  #remark(): void {
    if (this.#hasRemarked || this.link.waitForNews(REMARK_AFTER)) return;
    this.#hasRemarked = true;
    complain(
      "every process waits, and only a key such as Ctrl-C can wake one; Ctrl-\\ shows where each stands",
    );
  }

  /** Deno's raw mode leaves output alone, so that takes `stty`. */
  #setNewlines(returnsAtNewline: boolean): void {
    if (returnsAtNewline === this.#returnsAtNewline) return;
    this.#returnsAtNewline = returnsAtNewline;
    try {
      new Deno.Command("stty", { args: [returnsAtNewline ? "opost" : "-opost"], stdin: "inherit" })
        .outputSync();
    } catch {
      // On a host without it, a newline always returns the cursor.
    }
  }
}

/** The size of the host's window, or the usual one if it has none. */
export function windowSize(): WindowSize {
  try {
    const { rows, columns } = Deno.consoleSize();
    if (rows > 0 && columns > 0) return { rows, columns };
  } catch {
    // No stream is a terminal.
  }
  return DEFAULT_SIZE;
}
