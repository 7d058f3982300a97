// The commands on priority-inheritance locks, which `pi_locks.ts` describes.

import { EAGAIN, EDEADLK, EINVAL, EPERM, ETIMEDOUT } from "../../abi/errno.ts";
import { FUTEX_BITSET_MATCH_ANY, FUTEX_TID_MASK, FUTEX_WAITERS } from "../../abi/futex.ts";
import { type Blocking, ERESTARTNOINTR, type Wait } from "../../kernel/scheduling/wait.ts";
import type { Deadline } from "../../kernel/time/timer_heap.ts";
import { refuse } from "../../kernel/traps/refusal.ts";
import type { PiLocks } from "./pi_locks.ts";
import type { Sleeper } from "./queues.ts";
import { bothWords, firstWord, type FutexRequest } from "./request.ts";
import { compare, identify, isSame, nameOfWord, readWord } from "./word.ts";

/** `FUTEX_LOCK_PI` and `FUTEX_LOCK_PI2`. */
export function* lockPi(locks: PiLocks, request: FutexRequest): Blocking {
  const { thread, deadline } = request;
  const word = firstWord(request, "store");
  if (typeof word === "number") return word;
  const lock = locks.tryToTake(thread, word);
  if (typeof lock === "number") return lock;
  if (locks.wouldDeadlock(thread, lock)) {
    return refuse(thread, EDEADLK, `its holder, pid ${lock.holder.tid}, waits for the caller`);
  }
  const sleeper = locks.queues.add({ thread, word, bitset: FUTEX_BITSET_MATCH_ANY });
  locks.join(sleeper, lock);
  const wakeup = yield waitOf(sleeper, deadline);
  if (!locks.leave(sleeper)) return 0;
  return wakeup === "timed out" ? -ETIMEDOUT : -ERESTARTNOINTR;
}

/** `FUTEX_TRYLOCK_PI`. */
export function tryLockPi(locks: PiLocks, request: FutexRequest): number {
  const word = firstWord(request, "store");
  const lock = typeof word === "number" ? word : locks.tryToTake(request.thread, word);
  return typeof lock === "number" ? lock : -EAGAIN;
}

/** `FUTEX_UNLOCK_PI`. */
export function unlockPi(locks: PiLocks, request: FutexRequest): number {
  const { thread, address } = request;
  const value = readWord({ space: thread.space, address });
  if (value < 0) return value;
  if ((value & FUTEX_TID_MASK) !== thread.tid) return -EPERM;
  const word = firstWord(request, "store");
  return typeof word === "number" ? word : locks.unlock(thread, word);
}

/** `FUTEX_WAIT_REQUEUE_PI`: the wait of a condition variable, which ends with its mutex taken. */
export function* waitToBeRequeued(locks: PiLocks, request: FutexRequest): Blocking {
  const { thread, address, otherAddress, isPrivate, value, deadline } = request;
  if (address === otherAddress) return -EINVAL;
  const nextWord = identify(thread.space, otherAddress, isPrivate, "store");
  if (typeof nextWord === "number") return nextWord;
  const word = firstWord(request);
  if (typeof word === "number") return word;
  const error = compare(word, value);
  if (error) return error;
  if (isSame(word, nextWord)) return -EINVAL;
  const sleeper = locks.queues.add({ thread, word, bitset: FUTEX_BITSET_MATCH_ANY, nextWord });
  const wakeup = yield waitOf(sleeper, deadline);
  if (!locks.leave(sleeper)) return 0;
  if (wakeup === "timed out") return -ETIMEDOUT;
  // Once it has been moved it has had its wake-up, so it must not wait on the first word again.
  return sleeper.lock ? -EAGAIN : -ERESTARTNOINTR;
}

/**
 * `FUTEX_CMP_REQUEUE_PI`: gives the lock to the first sleeper if it is free, and makes the next
 * ones wait for it. Counts them all.
 */
export function requeueToLock(locks: PiLocks, request: FutexRequest): number {
  const { address, otherAddress, value: toWake, otherCount: toMove, last: expected } = request;
  if (toWake !== 1 || toMove < 0 || address === otherAddress) return -EINVAL;
  const words = bothWords(request, "store");
  if (typeof words === "number") return words;
  const [word, lockWord] = words;
  if (isSame(word, lockWord)) return -EINVAL;
  const error = compare(word, expected) || Math.min(0, readWord(lockWord));
  if (error) return error;

  let count = 0;
  for (const sleeper of locks.queues.on(word).take(toWake + toMove)) {
    const { thread, nextWord } = sleeper;
    if (sleeper.lock || !nextWord || !isSame(nextWord, lockWord)) return -EINVAL;
    const lock = locks.tryToTake(thread, lockWord, toMove > 0 ? FUTEX_WAITERS : 0);
    if (lock === 0) locks.queues.release(sleeper);
    else if (typeof lock === "number") return lock;
    else if (locks.wouldDeadlock(thread, lock)) return -EDEADLK;
    else {
      locks.queues.move(sleeper, nextWord);
      locks.join(sleeper, lock);
    }
    count++;
  }
  return count;
}

function waitOf(sleeper: Sleeper, deadline: Deadline | undefined): Wait {
  return {
    get reason(): string {
      const { thread, word, lock } = sleeper;
      const futex = `the futex at ${nameOfWord(thread, word)}`;
      return lock ? `${futex}, held by pid ${lock.holder.tid}` : `a requeue from ${futex}`;
    },
    deadline,
  };
}
