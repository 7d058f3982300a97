// Cuts a failing sequence down to the steps that matter.

import type { Sequence, Step } from "./sequence.ts";

/** A sequence that still `fails`, and from which no single step can be taken. */
export async function shrink(
  sequence: Sequence,
  fails: (candidate: Sequence) => boolean | Promise<boolean>,
): Promise<Sequence> {
  for (const steps of smaller(sequence.steps)) {
    const candidate = { ...sequence, steps };
    if (await fails(candidate)) return shrink(candidate, fails);
  }
  return sequence;
}

/** Shorter lists, the boldest cuts first. */
function* smaller(steps: Step[]): Generator<Step[]> {
  for (let length = steps.length; length > 0; length >>= 1) {
    for (let end = steps.length; end >= length; end -= length) {
      yield steps.toSpliced(end - length, length);
    }
  }
  for (const [index, step] of steps.entries()) {
    if (!step.child) continue;
    yield steps.toSpliced(index, 1, ...step.child);
    for (const child of smaller(step.child)) yield steps.with(index, { ...step, child });
  }
}
