// The plain commands: sleep on a word, wake its sleepers, or move them to another word.

import { EINVAL, ETIMEDOUT } from "../../abi/errno.ts";
import { type Blocking, ERESTARTNOHAND, ERESTARTSYS } from "../../kernel/scheduling/wait.ts";
import { type FutexQueues, isForLock } from "./queues.ts";
import { bothWords, firstWord, type FutexRequest } from "./request.ts";
import { compare, nameOfWord } from "./word.ts";

/** `FUTEX_WAIT` and `FUTEX_WAIT_BITSET`. */
export function* waitOnWord(queues: FutexQueues, request: FutexRequest, bitset: number): Blocking {
  const { thread, value, deadline } = request;
  if (bitset === 0) return -EINVAL;
  const word = firstWord(request);
  if (typeof word === "number") return word;
  const error = compare(word, value);
  if (error) return error;
  const sleeper = queues.add({ thread, word, bitset });
  const wakeup = yield {
    get reason(): string {
      return `a wake on the futex at ${nameOfWord(thread, word)}`;
    },
    deadline,
  };
  // A waker that counted this thread has taken it off the list, whatever else happened since.
  if (!queues.remove(sleeper)) return 0;
  if (wakeup === "timed out") return -ETIMEDOUT;
  if (typeof deadline === "number") thread.resumedDeadline = deadline;
  return deadline === undefined ? -ERESTARTSYS : -ERESTARTNOHAND;
}

/** `FUTEX_WAKE` and `FUTEX_WAKE_BITSET`. */
export function wakeOnWord(queues: FutexQueues, request: FutexRequest, bitset: number): number {
  if (bitset === 0) return -EINVAL;
  const word = firstWord(request);
  return typeof word === "number" ? word : queues.wake(word, request.value, bitset);
}

/** `FUTEX_REQUEUE`, or with an `expected` value `FUTEX_CMP_REQUEUE`. Counts the woken and the moved. */
export function requeue(queues: FutexQueues, request: FutexRequest, expected?: number): number {
  const { value: toWake, otherCount: toMove } = request;
  if (toWake < 0 || toMove < 0) return -EINVAL;
  const words = bothWords(request);
  if (typeof words === "number") return words;
  const [word, other] = words;
  const error = expected === undefined ? 0 : compare(word, expected);
  if (error) return error;
  let count = 0;
  for (const sleeper of queues.on(word).take(toWake + toMove)) {
    if (isForLock(sleeper)) return -EINVAL;
    if (count++ < toWake) queues.release(sleeper);
    else queues.move(sleeper, other);
  }
  return count;
}
