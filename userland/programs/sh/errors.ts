// What cuts a command short. Each of these is thrown, and unwinds the commands round it.

import type { Sys } from "kernlet";
import { strerror } from "../kit/strerror.ts";

/** A mistake. It ends a script with status 2; an interactive shell goes back to its prompt. */
export class ShellError extends Error {}

/** Something that other shells have. The message names it: "here-documents are". */
export class Unsupported extends ShellError {
  constructor(subject: string) {
    super(`${subject} not supported`);
  }
}

/** Ctrl-C in an interactive shell, or Ctrl-Z in one of its loops. */
export class Interrupt {
  constructor(readonly signal: number) {}
}

/** `exit`, or a failure under `set -e`. */
export class Exit {
  constructor(readonly status: number) {}
}

/** `break` or `continue`, on its way out of so many loops. */
export class Jump {
  constructor(readonly kind: "break" | "continue", public loops: number) {}
}

/** The error for a syscall that has just failed. */
export function systemError(sys: Sys, what: string): ShellError {
  return new ShellError(`${what}: ${strerror(sys.errno)}`);
}

/** The shell's text is in the host's memory and not the guest's, so it needs a bound of its own. */
export function checkSize(size: number, what: string): void {
  if (size > 2 ** 20) throw new ShellError(`${what} is larger than 1 MiB`);
}
