// Holds a test's standard output against its NAME.expected.

import { Buffer, isUtf8 } from "node:buffer";
import { excerptOf } from "./excerpt.ts";
import { type Fixture, normalised } from "./fixtures.ts";

/** The bytes of output that are kept for the diff, beyond the most that could still match. */
const SURPLUS = 2 ** 20;
/** A diff takes time by the square of the differences, so it gets this many milliseconds. */
const DIFF_TIME = 500;
/** The most lines of each side that go into a diff, from the first difference on. */
const DIFF_LINES = 20_000;
const CONTEXT = 3;

/** Collects the output, and then compares. */
export class ExpectedOutput {
  #output = new Uint8Array();
  #length = 0;

  constructor(readonly file: Fixture) {}

  write(bytes: Uint8Array): void {
    // With CRLF for each LF, output can be twice as long as the file and still match.
    const limit = 2 * this.file.bytes.length + SURPLUS;
    if (this.#length === 0) this.#output = new Uint8Array(limit);
    const kept = bytes.subarray(0, limit - this.#length);
    this.#output.set(kept, this.#length);
    this.#length += kept.length;
  }

  /** How the output differs, as a unified diff. `undefined` if it matches. */
  async difference(): Promise<string | undefined> {
    const sides = [this.file.bytes, this.#output.subarray(0, this.#length)].map(normalised);
    if (Buffer.compare(sides[0], sides[1]) === 0) return undefined;
    // Read as UTF-8, two different stray bytes would look the same.
    const encoding = sides.every((side) => isUtf8(side)) ? "utf8" : "latin1";
    const [expected, actual] = sides.map((side) => Buffer.from(side).toString(encoding));
    const lines = await diff(expected, actual);
    return excerptOf([`--- ${this.file.path}`, "+++ the output", ...lines].join("\n"));
  }
}

async function diff(expected: string, actual: string): Promise<string[]> {
  const { start, skipped } = commonStart(expected, actual);
  const [old, now] = [expected, actual].map((text) =>
    text.slice(start).split(/(?<=\n)/, DIFF_LINES + 1)
  );
  const { structuredPatch } = await import("diff");
  const patch = structuredPatch("", "", old.join(""), now.join(""), "", "", {
    context: CONTEXT,
    timeout: DIFF_TIME,
  });
  if (!patch) {
    const some = (sign: string, lines: string[]): string[] =>
      lines.slice(0, 10).map((line) => sign + line.replace(/\n$/, ""));
    return [
      `too different for a diff; from line ${skipped + 1}, each goes on like this:`,
      ...some("-", old),
      ...some("+", now),
    ];
  }
  const hunks = patch.hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${oldStart + skipped},${oldLines} +${newStart + skipped},${newLines} @@`,
    ...lines,
  ]);
  const isPartial = Math.max(old.length, now.length) > DIFF_LINES;
  return isPartial ? [...hunks, `[the diff stops at line ${skipped + DIFF_LINES + 1}]`] : hunks;
}

/** Where a diff can start: `CONTEXT` lines before the first difference, after `skipped` lines. */
function commonStart(one: string, other: string): { start: number; skipped: number } {
  const starts = [0];
  let skipped = 0;
  for (let at = 0; at < one.length && one[at] === other[at]; at++) {
    if (one[at] !== "\n" || starts.push(at + 1) <= CONTEXT + 1) continue;
    starts.shift();
    skipped++;
  }
  return { start: starts[0], skipped };
}
