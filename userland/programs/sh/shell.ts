// Everything that one shell process knows.

import { fromOsString, SIGINT, type Sys } from "kernlet";
import type { Steps } from "../kit/utility.ts";
import { Exit, Interrupt, Jump, ShellError, systemError } from "./errors.ts";
import type { Job } from "./jobs/job.ts";
import type { Terminal } from "./jobs/terminal.ts";
import type { Command } from "./syntax/tree.ts";
import { Variables } from "./variables.ts";

/** A shell, or a subshell. */
export class Shell {
  /** `$0` */
  name = "sh";
  /** `$1` and on. */
  args: readonly string[] = [];
  /** `$?` */
  status = 0;
  /** `$$`, which a subshell keeps. */
  pid = 0;
  /** `$!` */
  backgroundPid: number | undefined;
  /** `$-`: the letters of the options that are on. */
  options = "";
  variables: Variables = new Variables();

  /** The file being run, and where in it the latest command starts. */
  script: { path: string; text: string } | undefined;
  offset = 0;
  /** How many loops the running command is in. */
  loops = 0;
  /** Whether the running command is a condition, whose failure `set -e` forgives. */
  isTested = false;
  /** The status of the running command's last `$(...)`. */
  substitutionStatus = 0;

  /** The last one is the current job, which `fg` takes by default. */
  jobs: Job[] = [];
  isInteractive = false;
  /** The shell controls jobs if it has this. */
  terminal: Terminal | undefined;
  /** Set by the handler of `SIGINT`. */
  isInterrupted = false;

  /** @param runLast Comes from `run.ts`, which imports `expand.ts`, which needs it for `$(...)`. */
  constructor(
    readonly sys: Sys,
    readonly runLast: (subshell: Shell, command: Command) => Steps<number>,
  ) {}

  /** The state for a child. A script's `fork` copies guest memory, but not JavaScript's objects. */
  subshell(): Shell {
    return Object.assign(new Shell(this.sys, this.runLast), this, {
      variables: this.variables.copy(),
      jobs: [],
      isInteractive: false,
      terminal: undefined,
      isInterrupted: false,
    });
  }

  /** Gives up the command line if Ctrl-C has been typed. */
  checkInterrupt(): void {
    if (this.isInterrupted) throw new Interrupt(SIGINT);
  }

  /** Writes a line to standard output. */
  *print(line: string): Steps {
    const written = yield* this.sys.writeAll(1, fromOsString(`${line}\n`));
    if (written < 0) throw systemError(this.sys, "write error");
  }

  /** Writes to standard error. */
  *tell(text: string): Steps {
    yield* this.sys.writeAll(2, fromOsString(text));
  }

  /** Writes an error message, with the script's line if there is one. */
  *complain(message: string): Steps {
    const { script, offset } = this;
    const place = script && `${script.path}:${script.text.slice(0, offset).split("\n").length}: `;
    yield* this.tell(`sh: ${place ?? ""}${message}\n`);
  }

  /** Reports what has cut a command short, and gives the status for it. */
  *statusAfter(thrown: unknown): Steps<number> {
    if (thrown instanceof Exit) return thrown.status;
    if (thrown instanceof Jump) return 0;
    if (thrown instanceof Interrupt) {
      if (thrown.signal === SIGINT) yield* this.tell("\n");
      return 128 + thrown.signal;
    }
    if (!(thrown instanceof ShellError)) throw thrown;
    yield* this.complain(thrown.message);
    return 2;
  }
}
