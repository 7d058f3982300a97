// The terminal, as a shell that controls jobs uses it. One process group at a time is in the
// foreground: it may read the keys, and it gets the signals of Ctrl-C and Ctrl-Z.

import { F_DUPFD_CLOEXEC, type Sys, TCSADRAIN, type Termios } from "kernlet";
import type { Steps } from "../../kit/utility.ts";

/** Redirections cannot name this descriptor, or any above it. */
export const FIRST_PRIVATE_DESCRIPTOR = 10;

/** A terminal that the shell has taken charge of. */
export class Terminal {
  private constructor(
    private readonly sys: Sys,
    private readonly descriptor: number,
    private readonly shellGroup: number,
    private readonly formerGroup: number,
  ) {}

  /**
   * The terminal on standard error, if there is one. A shell that was started in the background is
   * stopped here by `SIGTTOU`, until somebody brings it to the foreground.
   */
  static *open(sys: Sys): Steps<Terminal | undefined> {
    const group = yield* sys.getpgid(0);
    if ((yield* sys.tcsetpgrp(2, group)) < 0) return undefined;
    const descriptor = yield* sys.fcntl(2, F_DUPFD_CLOEXEC, FIRST_PRIVATE_DESCRIPTOR);
    return descriptor < 0 ? undefined : new Terminal(sys, descriptor, yield* sys.getpid(), group);
  }

  /** Puts a job's group in the foreground. */
  *giveTo(group: number): Steps {
    yield* this.sys.tcsetpgrp(this.descriptor, group);
  }

  /** Puts the shell in the foreground, in a group of its own. It must be ignoring `SIGTTOU`. */
  *take(): Steps {
    yield* this.sys.setpgid(0, this.shellGroup);
    yield* this.giveTo(this.shellGroup);
  }

  /** Hands the terminal back to whoever started the shell. */
  *release(): Steps {
    yield* this.giveTo(this.formerGroup);
    yield* this.sys.setpgid(0, this.formerGroup);
  }

  /** Its settings, such as echo. */
  *settings(): Steps<Partial<Termios> | undefined> {
    const settings = {};
    return (yield* this.sys.tcgetattr(this.descriptor, settings)) < 0 ? undefined : settings;
  }

  /** Puts back settings that it had before. */
  *restore(settings: Partial<Termios> | undefined): Steps {
    if (settings) yield* this.sys.tcsetattr(this.descriptor, TCSADRAIN, settings);
  }
}
