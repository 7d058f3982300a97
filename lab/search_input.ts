// Standard input in a search. It is read to its end when a run first asks for it, so every run gets
// the same bytes in the same pieces, however they came.

import { requireRange, UsageError } from "../kernel/usage_error.ts";
import type { Reader, RepeatableReader } from "../machine/host_input.ts";
import { StreamError } from "../machine/streams.ts";

/** The most bytes of input that a search keeps. */
export const MAX_INPUT: number = 16 * 2 ** 20;
const PIECE = 2 ** 16;

/** All that a reader gave. */
export interface WholeInput {
  readonly bytes: Uint8Array;
  /** The error that it ended with, or 0. */
  readonly errno: number;
}

/** Reads until the input ends or fails. */
export function readToEnd(source: Reader): WholeInput {
  let [bytes, size] = [new Uint8Array(PIECE), 0];
  while (size <= MAX_INPUT) {
    if (size + PIECE > bytes.length) {
      bytes = new Uint8Array(bytes.buffer.transfer(2 * bytes.length));
    }
    try {
      const length = source(bytes.subarray(size, size + PIECE));
      requireRange("the length that stdin returns", length, 0, PIECE);
      if (length === 0) return { bytes: bytes.subarray(0, size), errno: 0 };
      size += length;
    } catch (error) {
      if (error instanceof StreamError) {
        return { bytes: bytes.subarray(0, size), errno: error.errno };
      }
      throw error;
    }
  }
  throw new UsageError(
    `standard input is longer than ${
      MAX_INPUT / 2 ** 20
    } MiB, the most that a search keeps for its runs`,
  );
}

/** A `stdin` that each run reads from its start. `fetch` is not called before one reads. */
export function inputForEveryRun(fetch: () => WholeInput): RepeatableReader {
  let whole: WholeInput | undefined;
  const fromStart = (): Reader => {
    let done = 0;
    return (buffer) => {
      const { bytes, errno } = whole ??= fetch();
      if (errno && done === bytes.length) throw new StreamError(errno);
      const piece = bytes.subarray(done, done + buffer.length);
      buffer.set(piece);
      done += piece.length;
      return piece.length;
    };
  };
  return Object.assign(fromStart(), { fromStart });
}
