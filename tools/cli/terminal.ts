// What kernlet itself prints, and the text for it.

import { toBytes } from "../../abi/text.ts";
import { printable } from "../../kernel/report/text.ts";
import { EPIPE, StreamError, UsageError } from "../../mod.ts";
import { writeOutput } from "./host_streams.ts";

/** The status of a process that `SIGPIPE` ended. */
const READER_GONE = 141;
/** Milliseconds between two updates of a progress line. */
export const PROGRESS_PERIOD = 200;
/** What takes such a line off a terminal. */
export const CLEAR_LINE = "\r\x1b[K";

/** Writes output of kernlet's own. Ends quietly if nobody reads any more. */
export function write(descriptor: 1 | 2, data: string | Uint8Array): void {
  try {
    writeOutput(descriptor, toBytes(data));
  } catch (error) {
    if (!(error instanceof StreamError)) throw error;
    if (error.errno === EPIPE) Deno.exit(READER_GONE);
    // Trouble with standard error leaves nowhere to tell of it.
    if (descriptor === 1) throw new UsageError(`cannot write to standard output: ${error.message}`);
  }
}

/** Writes a message of kernlet's own to standard error. */
export function complain(message: string): void {
  const coloured = Deno.stderr.isTerminal() && !Deno.noColor;
  const name = coloured ? "\x1b[1;31mkernlet:\x1b[0m" : "kernlet:";
  write(2, `${name} ${message.split("\n").map(printable).join("\n")}\n`);
}

/** Writes a value to standard output as JSON. */
export function writeJson(value: unknown): void {
  write(1, `${JSON.stringify(value, null, 2)}\n`);
}

/** A word as a POSIX shell must be given it. */
export function shellWord(word: string): string {
  return /^[\w./:=+-]+$/.test(word) ? word : `'${printable(word).replaceAll("'", `'\\''`)}'`;
}
