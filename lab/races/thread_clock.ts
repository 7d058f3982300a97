// What one thread has seen of the others, and how atomics and fences pass that on.
//
// RISC-V orders accesses in two ways. An atomic instruction has `aq` and `rl` bits. And a fence works
// through the plain accesses around it: the stores that follow carry what came before the fence, and
// a fence after a load acquires what the loaded bytes carried.

import type { Task } from "../../kernel/scheduling/chooser.ts";
import { join, type VectorClock } from "./vector_clock.ts";

/** What the bytes of a store carry to whoever loads them. */
export interface Message {
  readonly clock: VectorClock;
  readonly sender: ThreadClock;
  /** Whether even a relaxed load acquires it. */
  readonly needsNoAcquire?: boolean;
}

/** One thread's place in the order of happens-before. */
export class ThreadClock {
  /** What happens before its next access. Its own entry is the time of its last. */
  readonly seen: number[];
  /** What the bytes that it has loaded carried. Its next acquiring fence adds this to `seen`. */
  readonly #loaded: number[] = [];
  #lastLoaded: Message | undefined;
  /** What its stores carry, since its last releasing fence. */
  #fenced: Message | undefined;
  /** Whether only atomic loads have followed that fence. */
  #isAtFence = false;

  /** @param slot Its index in every vector clock. */
  constructor(readonly task: Task, readonly slot: number) {
    this.seen = new Array(slot + 1).fill(0);
  }

  /** Whether what a thread did at some time happens before this one's next access. */
  follows({ slot }: ThreadClock, time: number): boolean {
    return slot < this.seen.length && time <= this.seen[slot];
  }

  /** It loads bytes that carry a message. */
  receive(message: Message, acquires: boolean): void {
    if (acquires || message.needsNoAcquire) join(this.seen, message.clock);
    else if (message.sender !== this && message !== this.#lastLoaded) {
      join(this.#loaded, (this.#lastLoaded = message).clock);
    }
  }

  /** What the store that it is making carries. */
  send(releases: boolean): Message | undefined {
    // A fence and the store right after it are one C11 release, so that store is released too.
    const message = releases || this.#isAtFence ? this.#snapshot() : this.#fenced;
    this.#isAtFence = false;
    return message;
  }

  /** It has made a plain load. */
  leaveFence(): void {
    this.#isAtFence = false;
  }

  fence(acquires: boolean, releases: boolean): void {
    if (acquires) join(this.seen, this.#loaded);
    if (!releases) return;
    this.#fenced = this.#snapshot();
    this.#isAtFence = true;
  }

  #snapshot(): Message {
    return { clock: this.seen.slice(), sender: this };
  }
}
