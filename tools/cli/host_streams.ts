// The host's standard streams. One that is not ready is waited for, even if it is non-blocking;
// any other trouble is a `StreamError` with the host's errno.

import { EAGAIN, EINTR, StreamError } from "../../mod.ts";
import { errnoOf } from "./host_errno.ts";

const NEWLINE = 10;
const NOTHING = new Uint8Array();
/** The most that the host's pipes take whole or not at all. */
const PIPE_BUF = Deno.build.os === "linux" ? 4096 : 512;
/** The most that surely fits in Deno's buffer. */
const BUFFERED = 1000;
/** Taken early, since `divertScriptOutput` replaces it. */
const { stdout } = Deno;
const IS_TERMINAL = stdout.isTerminal();
/** The longest pause between two tries, in milliseconds. */
const MAX_PAUSE = 20;

/** Fills a buffer from standard input, and returns how many bytes; 0 at the end. */
export function readInput(buffer: Uint8Array): number {
  try {
    return whenReady(() => Deno.stdin.readSync(buffer) ?? 0);
  } catch (error) {
    throw new StreamError(errnoOf(error));
  }
}

/** Writes all of `bytes` to standard output or error. */
export function writeOutput(descriptor: 1 | 2, bytes: Uint8Array): void {
  let done = 0;
  try {
    while (done < bytes.length) {
      const rest = bytes.subarray(done);
      done += descriptor === 1
        ? writeSomeOutput(rest)
        : whenReady(() => Deno.stderr.writeSync(rest));
    }
  } catch (error) {
    throw new StreamError(errnoOf(error), done);
  }
}

/**
 * Deno passes whole lines straight on to standard output, but keeps the rest in a buffer and then
 * flushes that. So after `EAGAIN` it may have taken any part of a write. This hands it one kind at
 * a time: lines, of which it then has taken none; or part of a line, which it has taken whole.
 */
function writeSomeOutput(bytes: Uint8Array): number {
  const piece = bytes.subarray(0, PIPE_BUF);
  const firstEnd = piece.indexOf(NEWLINE);
  // A terminal, unlike a pipe, may take half a line. Half a newline it cannot.
  const linesEnd = IS_TERMINAL ? Number(firstEnd === 0) : piece.lastIndexOf(NEWLINE) + 1;
  if (linesEnd > 0) return whenReady(() => stdout.writeSync(piece.subarray(0, linesEnd)));
  const text = piece.subarray(0, firstEnd < 0 ? BUFFERED : Math.min(firstEnd, BUFFERED));
  return whenReady((isRetry) =>
    isRetry ? stdout.writeSync(NOTHING) + text.length : stdout.writeSync(text)
  );
}

/** Tries until the stream is ready. Deno has no way to wait for one without giving up control. */
function whenReady(attempt: (isRetry: boolean) => number): number {
  for (let tries = 0;; tries++) {
    try {
      return attempt(tries > 0);
    } catch (error) {
      if (errnoOf(error) !== EAGAIN && errnoOf(error) !== EINTR) throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.min(tries, MAX_PAUSE));
  }
}
