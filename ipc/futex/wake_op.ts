// FUTEX_WAKE_OP. Its last argument says how to change the second word, and what to compare the old
// value with. Both operands are signed.
//
//      31     30   28 27        24 23     12 11          0
//   | shift? | change | comparison | operand | compared with |

import { ENOSYS } from "../../abi/errno.ts";
import type { FutexQueues } from "./queues.ts";
import { bothWords, type FutexRequest } from "./request.ts";
import { readWord, writeWord } from "./word.ts";

/** Set, add, or, and-not and xor. */
const CHANGES: readonly ((old: number, operand: number) => number)[] = [
  (_old, operand) => operand,
  (old, operand) => old + operand,
  (old, operand) => old | operand,
  (old, operand) => old & ~operand,
  (old, operand) => old ^ operand,
];

const COMPARISONS: readonly ((old: number, other: number) => boolean)[] = [
  (old, other) => old === other,
  (old, other) => old !== other,
  (old, other) => old < other,
  (old, other) => old <= other,
  (old, other) => old > other,
  (old, other) => old >= other,
];

/** Returns how many it woke on both words, or a negated errno. */
export function wakeAndChange(queues: FutexQueues, request: FutexRequest): number {
  const { value: count, otherCount, last: encoded } = request;
  const words = bothWords(request, "store");
  if (typeof words === "number") return words;
  const [word, other] = words;
  const change = CHANGES.at(encoded >> 28 & 7);
  const comparison = COMPARISONS.at(encoded >> 24 & 15);
  const [operand, compared] = [encoded << 8 >> 20, encoded << 20 >> 20];
  if (!change) return -ENOSYS;
  const old = readWord(other);
  const error = old < 0 ? old : writeWord(other, change(old, encoded < 0 ? 1 << operand : operand));
  if (error) return error;
  // As in Linux, the word has changed by the time that this is noticed.
  if (!comparison) return -ENOSYS;

  const woken = queues.wake(word, count);
  if (woken < 0 || !comparison(old | 0, compared)) return woken;
  const alsoWoken = queues.wake(other, otherCount);
  return alsoWoken < 0 ? alsoWoken : woken + alsoWoken;
}
