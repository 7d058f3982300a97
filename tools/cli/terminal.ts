// The host's standard streams, and text for them.

import { toBytes } from "../../abi/text.ts";
import { printable } from "../../kernel/report/text.ts";

/** The status of a process that `SIGPIPE` ended. */
const READER_GONE = 141;

/** Writes all of `data` to standard output or error. Ends quietly if nobody reads any more. */
export function write(descriptor: 1 | 2, data: string | Uint8Array): void {
  const stream = descriptor === 1 ? Deno.stdout : Deno.stderr;
  let bytes = toBytes(data);
  try {
    while (bytes.length > 0) bytes = bytes.subarray(stream.writeSync(bytes));
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) Deno.exit(READER_GONE);
    throw error;
  }
}

/** Fills a buffer from standard input, and returns how many bytes; 0 at the end. */
export function readInput(buffer: Uint8Array): number {
  return Deno.stdin.readSync(buffer) ?? 0;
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

/** A count with its noun: "1 run", "2,000 runs". */
export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${count === 1 ? "" : "s"}`;
}

/** A word as a POSIX shell must be given it. */
export function shellWord(word: string): string {
  return /^[\w./:=+-]+$/.test(word) ? word : `'${printable(word).replaceAll("'", `'\\''`)}'`;
}
