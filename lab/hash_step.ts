// Recordings hold these hashes, so they must never change.

import { scramble } from "../kernel/random.ts";
import type { Step } from "../kernel/scheduling/chooser.ts";
import type { Word } from "../kernel/traps/context.ts";

const KINDS = { load: 1, store: 2, update: 3, call: 4 };

/** Mixes all 64 bits of a word into a 32-bit hash. */
export function mix(hash: number, word: Word): number {
  const isNumber = typeof word === "number";
  const low = isNumber ? word | 0 : Number(BigInt.asIntN(32, word));
  const high = isNumber ? Math.floor(word / 2 ** 32) | 0 : Number(BigInt.asIntN(32, word >> 32n));
  return scramble((hash + 0x9e3779b9) ^ low ^ Math.imul(high, 0x2c1b3c6d)) | 0;
}

/** A hash of what a step did, and of what came of it. */
export function hashStep(step: Step): number {
  const kind = KINDS[step.kind];
  if (step.kind !== "call") return mix(mix(mix(kind, step.size), step.address), step.value);
  let hash = mix(mix(kind, step.number), step.result);
  // The registers past a call's arguments hold leftovers.
  const count = step.syscall?.args.length ?? 0;
  for (let index = 0; index < count; index++) {
    // Zeros are left out, so that a call can learn of more arguments and keep its hash.
    if (step.words[index]) hash = mix(mix(hash, index), step.words[index]);
  }
  return hash;
}
