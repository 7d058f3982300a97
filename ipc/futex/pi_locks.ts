// A priority-inheritance futex is a lock that the kernel understands. Its word says who holds it:
//
//       31          30       29         0
//   | waiters? | owner died? | thread id |
//
// A program takes a free lock, and frees one that has no waiters, by itself. The kernel knows of a
// lock only while someone waits for it, and then hands it from the holder straight to the first
// waiter. Only real-time priorities are inherited on Linux, and no thread here has one.

import { EDEADLK, EINVAL, ESRCH } from "../../abi/errno.ts";
import { FUTEX_OWNER_DIED, FUTEX_TID_MASK, FUTEX_WAITERS } from "../../abi/futex.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { FutexQueues, Sleeper } from "./queues.ts";
import { type FutexWord, readWord, writeWord } from "./word.ts";

/** As in Linux, a longer chain of threads that wait for each other counts as a deadlock. */
const MAX_CHAIN = 1024;

/** What the waiters of one lock share. */
type Lock = NonNullable<Sleeper["lock"]>;

/** The locks that threads wait for. */
export class PiLocks {
  /** The threads that wait for one, in order of arrival. */
  readonly #waiting = new Map<Thread, Sleeper>();

  constructor(readonly queues: FutexQueues) {}

  /**
   * Takes a lock for a thread if it is free, and gives 0. If not, marks the word so that the holder
   * will call the kernel, and gives the lock to wait for. Or gives a negated errno.
   *
   * @param extraBits What else to set in the word of a lock that is taken.
   */
  tryToTake({ tid, kernel }: Thread, word: FutexWord, extraBits: number = 0): Lock | number {
    const value = readWord(word);
    if (value < 0) return value;
    const holderId = value & FUTEX_TID_MASK;
    if (holderId === tid) return -EDEADLK;
    const [first] = this.queues.on(word);
    if (first) {
      const agrees = holderId === first.lock?.holder.tid ||
        (holderId === 0 && value & FUTEX_OWNER_DIED);
      return agrees && first.lock || -EINVAL;
    }
    if (holderId === 0) return writeWord(word, value & FUTEX_OWNER_DIED | tid | extraBits);
    const holder = kernel.threads.get(holderId);
    return writeWord(word, value | FUTEX_WAITERS) ||
      (holder && !holder.hasEnded ? { holder } : -ESRCH);
  }

  /** Whether a lock's holder waits, perhaps through others, for the thread that wants it. */
  wouldDeadlock(thread: Thread, lock: Lock): boolean {
    let holder: Thread | undefined = lock.holder;
    for (let length = 0; holder && holder !== thread && length < MAX_CHAIN; length++) {
      holder = this.#waiting.get(holder)?.lock?.holder;
    }
    return holder !== undefined;
  }

  /** Makes a sleeper in the queue of a lock's word one of its waiters. */
  join(sleeper: Sleeper, lock: Lock): void {
    sleeper.lock = lock;
    this.#waiting.set(sleeper.thread, sleeper);
  }

  /** Takes a sleeper that has woken out of its queue. False if it has been given its lock. */
  leave(sleeper: Sleeper): boolean {
    this.#waiting.delete(sleeper.thread);
    return this.queues.remove(sleeper);
  }

  /** Frees a lock whose word names the thread, or hands it on. Returns 0 or a negated errno. */
  unlock(thread: Thread, word: FutexWord): number {
    const [first] = this.queues.on(word);
    if (!first) return writeWord(word, 0);
    if (first.lock?.holder !== thread) return -EINVAL;
    const error = writeWord(word, FUTEX_WAITERS | first.thread.tid);
    if (!error) this.#grant(first);
    return error;
  }

  /** Hands on every lock that an ending thread holds and others wait for, robust or not. */
  releaseAllOf(thread: Thread): void {
    for (const sleeper of this.#waiting.values()) {
      if (sleeper.lock!.holder !== thread) continue;
      writeWord(sleeper.word, FUTEX_WAITERS | FUTEX_OWNER_DIED | sleeper.thread.tid);
      this.#grant(sleeper);
    }
  }

  #grant(sleeper: Sleeper): void {
    sleeper.lock!.holder = sleeper.thread;
    this.#waiting.delete(sleeper.thread);
    this.queues.release(sleeper);
  }
}
