// Cuts a sequence on which the kernels differ down to the steps that matter, and prints it.

import type { Mismatch } from "./compare.ts";
import type { Sequence } from "./sequence.ts";

/** Takes out runs of steps, the longest first, for as long as the sequence `fails`. */
export async function shrink(
  sequence: Sequence,
  fails: (candidate: Sequence) => boolean | Promise<boolean>,
): Promise<Sequence> {
  let small = sequence;
  for (let length = small.steps.length >> 1; length > 0; length >>= 1) {
    for (let end = small.steps.length; end >= length; end -= length) {
      const candidate = { ...small, steps: small.steps.toSpliced(end - length, length) };
      if (await fails(candidate)) small = candidate;
    }
  }
  return small.steps.length < sequence.steps.length ? shrink(small, fails) : small;
}

/** The steps on which both agree, and then each kernel's account of the next. */
export function describe({ root }: Sequence, { linux, kernlet, at }: Mismatch): string {
  return [
    `as ${root ? "root" : "a user"}`,
    ...linux.slice(0, at).filter((entry) => entry !== "skipped"),
    "--- then on Linux",
    linux[at] ?? "nothing",
    "--- but on kernlet",
    kernlet[at] ?? "nothing",
  ].join("\n");
}
