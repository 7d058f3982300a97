// Who sleeps on which word of memory.

import { EINVAL } from "../../abi/errno.ts";
import { FUTEX_BITSET_MATCH_ANY } from "../../abi/futex.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { handOver } from "../../kernel/scheduling/hand_over.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { type FutexWord, isSame } from "./word.ts";

/** One thread's place in the queue of one word. Under `futex_waitv` a thread has several. */
export interface Sleeper {
  readonly thread: Thread;
  word: FutexWord;
  readonly bitset: number;
  /** Under `FUTEX_WAIT_REQUEUE_PI`, the lock that it is to be moved to. */
  nextWord?: FutexWord;
  /** While it waits for a priority-inheritance lock: what all its waiters share. */
  lock?: { holder: Thread };
}

/** All the sleepers of a machine. */
export class FutexQueues {
  /** By their words' offsets, in order of arrival, so that a wake looks at few. */
  readonly #byOffset = new Map<number, Set<Sleeper>>();

  constructor(private readonly kernel: Kernel) {}

  add(sleeper: Sleeper): Sleeper {
    this.kernel.footprint?.writes(queueName(sleeper.word));
    const { offset } = sleeper.word;
    this.#byOffset.set(offset, (this.#byOffset.get(offset) ?? new Set<Sleeper>()).add(sleeper));
    return sleeper;
  }

  /** False if it was not there. */
  remove(sleeper: Sleeper): boolean {
    const { offset } = sleeper.word;
    const queue = this.#byOffset.get(offset);
    if (!queue?.delete(sleeper)) return false;
    this.kernel.footprint?.writes(queueName(sleeper.word));
    this.kernel.footprint?.writes(sleepName(sleeper.thread));
    if (queue.size === 0) this.#byOffset.delete(offset);
    return true;
  }

  /** Puts a sleeper last in another word's queue. One that is there already keeps its place. */
  move(sleeper: Sleeper, word: FutexWord): void {
    if (isSame(sleeper.word, word)) return;
    this.remove(sleeper);
    sleeper.word = word;
    this.add(sleeper);
  }

  /** Ends a sleep. Its call then succeeds, whatever else happens before the thread runs. */
  release(sleeper: Sleeper): void {
    this.remove(sleeper);
    handOver(this.kernel.running!, sleeper.thread);
    this.kernel.scheduler.wake(sleeper.thread);
  }

  /** Wakes up to `most` sleepers, and at least one. Returns how many, or a negated errno. */
  wake(word: FutexWord, most: number, bitset: number = FUTEX_BITSET_MATCH_ANY): number {
    let woken = 0;
    for (const sleeper of this.on(word)) {
      if (isForLock(sleeper)) return -EINVAL;
      if (!(sleeper.bitset & bitset)) continue;
      this.release(sleeper);
      if (++woken >= most) break;
    }
    return woken;
  }

  /** The sleepers on a word, the earliest first. */
  *on(word: FutexWord): Generator<Sleeper, undefined> {
    this.kernel.footprint?.reads(queueName(word));
    for (const sleeper of this.#byOffset.get(word.offset) ?? []) {
      if (isSame(sleeper.word, word)) yield sleeper;
    }
  }

  /** Throws `KernelPanic` if a sleeper has outlived its call, or waits for a thread that has ended. */
  check(): void {
    for (
      const { thread: { tid, call }, lock } of this.#byOffset.values().flatMap((queue) => queue)
    ) {
      if (!call?.syscall?.name.startsWith("futex")) {
        throw new KernelPanic(`pid ${tid} is left in a futex queue`);
      }
      if (lock?.holder.hasEnded) {
        throw new KernelPanic(`pid ${tid} waits for a futex whose holder has ended`);
      }
    }
  }
}

/** How a footprint knows whether a thread is still in a queue. */
export function sleepName({ tid }: Thread): string {
  return `futex sleep of ${tid}`;
}

function queueName({ owner, offset }: FutexWord): string {
  return `futex ${offset} of ${owner.id}`;
}

/** Whether only the priority-inheritance operations may end its sleep. */
export function isForLock({ lock, nextWord }: Sleeper): boolean {
  return lock !== undefined || nextWord !== undefined;
}
