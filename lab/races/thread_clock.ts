// What one thread has seen of the others, and how atomics and fences pass that on.
//
// RISC-V orders accesses in two ways. An atomic instruction has `aq` and `rl` bits. And a fence works
// through the plain accesses around it: the stores that follow carry what came before the fence, and
// a fence after a load acquires what the loaded bytes carried.

import type { Task } from "../../kernel/scheduling/chooser.ts";
import { ACQUIRE, RELEASE, type TracedAccess } from "../../kernel/scheduling/tracer.ts";
import { GRANULE, type Granule, type Message } from "./shadow.ts";
import { join } from "./vector_clock.ts";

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

  /** Lets a load receive what some bytes of a granule carry, and a store send. */
  exchange(
    { kind, by, size, order: given }: TracedAccess,
    granule: Granule,
    mask: number,
    inLibrary: boolean,
  ): void {
    // A script may give a lock back with a plain store. And `malloc` follows a pointer that it has
    // loaded plainly, which the processor keeps in order.
    const implied = by === "script"
      ? ACQUIRE | RELEASE
      : inLibrary && kind === "load" && size === 8
      ? ACQUIRE
      : 0;
    const order = given ?? (mask & ~granule.atomic ? 0 : implied);
    const hearsNothing = kind === "store" || (kind === "load" && granule.owner === this);
    const received = hearsNothing ? undefined : messageIn(granule, mask);
    if (received) this.#receive(received, (order & ACQUIRE) !== 0);
    if (kind === "load") return void (this.#isAtFence &&= given !== undefined);
    // A fence and the store right after it are one C11 release, so that store is released too.
    let sent = order & RELEASE || this.#isAtFence ? this.#snapshot() : this.#fenced;
    this.#isAtFence = false;
    // An update passes on what it has read, which C11 calls a release sequence.
    if (received) sent = sent ? merge(sent, received) : received;
    // glibc gives a dead thread's stack to a new one after a relaxed look at the id that the kernel cleared.
    if (sent && by === "kernel" && order) sent = { ...sent, needsNoAcquire: true };
    if (!sent && !granule.messages) return;
    const messages = granule.messages ??= new Array(GRANULE).fill(undefined);
    for (let byte = 0; byte < GRANULE; byte++) if (mask >> byte & 1) messages[byte] = sent;
  }

  fence(acquires: boolean, releases: boolean): void {
    if (acquires) join(this.seen, this.#loaded);
    if (!releases) return;
    this.#fenced = this.#snapshot();
    this.#isAtFence = true;
  }

  #receive(message: Message, acquires: boolean): void {
    if (acquires || message.needsNoAcquire) join(this.seen, message.clock);
    else if (message.sender !== this && message !== this.#lastLoaded) {
      join(this.#loaded, (this.#lastLoaded = message).clock);
    }
  }

  #snapshot(): Message {
    return { clock: this.seen.slice(), sender: this, needsNoAcquire: false };
  }
}

/** What some bytes of a granule carry between them. */
function messageIn({ messages }: Granule, mask: number): Message | undefined {
  let all: Message | undefined;
  for (let byte = 0, last; messages && mask >> byte; byte++) {
    const message = mask >> byte & 1 ? messages[byte] : undefined;
    if (!message || message === last) continue;
    all = all ? merge(all, message) : message;
    last = message;
  }
  return all;
}

function merge(one: Message, other: Message): Message {
  return { clock: join(one.clock.slice(), other.clock), sender: undefined, needsNoAcquire: false };
}
