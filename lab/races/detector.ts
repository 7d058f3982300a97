// The race detector. Two accesses conflict if they touch the same byte and one of them writes. It
// finds the conflicts of which neither access happens before the other.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import {
  ACQUIRE,
  RELEASE,
  type TracedAccess,
  type Tracer,
} from "../../kernel/scheduling/tracer.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { AtomicWords } from "./atomic_words.ts";
import { type Access, GRANULE, Granule, Shadow } from "./shadow.ts";
import { type Sighting, Suspects } from "./suspects.ts";
import { type Message, ThreadClock } from "./thread_clock.ts";
import { join, type VectorClock } from "./vector_clock.ts";

/** The most threads that it follows at once. One that has ended and been waited for does not count. */
export const MAX_THREADS = 2048;
/** The most that the shadow may weigh, and how much work passes between two weighings. */
const [MAX_WEIGHT, WEIGHING_PERIOD] = [6_000_000, 2_000_000];
/** A fence's bits for: earlier loads and later ones; earlier stores and later ones. */
const [LOAD_LOAD, STORE_STORE] = [0b0010_0010, 0b0001_0001];

/** What it knows of one thread. */
interface Followed {
  readonly clock: ThreadClock;
  readonly words: AtomicWords;
}

/** Watches one run. */
export class RaceDetector implements Tracer {
  /** Both instructions of every unordered conflict in private memory, whether a data race or not. */
  readonly racing: Set<number> = new Set();
  /** Whether any conflict at all was unordered, in private or in shared memory. */
  sawSharing = false;
  /** Set once there was too much to remember. Nothing is checked from then on. */
  overflowed = false;
  readonly #shadow = new Shadow();
  readonly #suspects = new Suspects();
  readonly #threads = new WeakMap<Task, Followed>();
  readonly #slots: ThreadClock[] = [];
  readonly #channels = new WeakMap<object, number[]>();
  #running!: Followed;
  #time = 0;
  /** No less than the weight that the shadow has gained since it was last weighed. */
  #growth = 0;

  /** The data races, once the run has ended. */
  sightings(): Sighting[] {
    return this.#suspects.sightings();
  }

  enter(task: Task): void {
    if (!this.overflowed) this.#running = this.#follow(task);
  }

  access(traced: TracedAccess): void {
    if (this.overflowed) return;
    const { memory, offset, size, order, by } = traced;
    const { clock } = this.#running;
    clock.seen[clock.slot] = ++this.#time;
    const origin = clock.task.context.origin?.() ?? 0;
    if (by === "kernel" || order !== undefined) this.#suspects.synchronising.add(origin);
    const pieces: [Granule, number][] = [];
    for (let at = offset, end = offset + size; at < end;) {
      const skipped = at % GRANULE;
      const length = Math.min(GRANULE - skipped, end - at);
      const mask = ((1 << length) - 1) << skipped;
      const { granules, remap } = this.#shadow.pageAt(memory, at);
      if (remap && !clock.follows(remap.thread, remap.time)) this.#noteRacing(traced.pc);
      const index = (at - skipped) % PAGE_SIZE / GRANULE;
      const granule = granules[index] ??= this.#newGranule();
      this.#check(traced, origin, granule, mask, at - skipped);
      pieces.push([granule, mask]);
      at += length;
    }
    this.#synchronise(traced, pieces);
    if (this.#growth > WEIGHING_PERIOD) this.#weigh();
  }

  fence(bits: number, pc: number): void {
    if (this.overflowed) return;
    const { clock, words } = this.#running;
    const acquires = (bits & LOAD_LOAD) === LOAD_LOAD;
    const releases = (bits & STORE_STORE) === STORE_STORE;
    clock.fence(acquires, releases);
    words.fence({ acquires, releases, pc });
    this.#suspects.synchronising.add(clock.task.context.origin?.() ?? 0);
    this.#growth += clock.seen.length / 8;
  }

  release(task: Task, channel: object): void {
    if (this.overflowed) return;
    this.#channels.set(
      channel,
      join(this.#channels.get(channel) ?? [], this.#follow(task).clock.seen),
    );
  }

  acquire(task: Task, channel: object): void {
    const released = this.#channels.get(channel);
    if (released && !this.overflowed) join(this.#follow(task, released).clock.seen, released);
  }

  remap(space: AddressSpace, start: number, end: number, keepsContents: boolean): void {
    if (this.overflowed || !space.hasHadThreads) return;
    const { clock } = this.#running;
    const time = clock.seen[clock.slot] = ++this.#time;
    const earlier = this.#shadow.remap(space, { start, end, thread: clock, time }, keepsContents);
    for (const { thread, time, pc } of earlier) {
      if (!clock.follows(thread, time)) this.#noteRacing(pc);
    }
    this.#growth++;
  }

  /** Compares an access with the earlier ones to a granule, and adds it to them. */
  #check(
    traced: TracedAccess,
    origin: number,
    granule: Granule,
    mask: number,
    start: number,
  ): void {
    const { kind, by, pc } = traced;
    const { clock: thread, words } = this.#running;
    const isAtomic = traced.order !== undefined;
    const isRewrite = kind === "store" && !isAtomic && by !== "kernel" && pc === origin &&
      words.hasJustLoaded(granule, mask);
    const time = this.#time;
    const access: Access = {
      kind,
      by,
      pc,
      thread,
      time,
      mask,
      isAtomic,
      origin,
      isRewrite,
      next: undefined,
    };
    if (granule.owner !== thread) granule.owner = undefined;
    let last = access;
    let isNew = true;
    for (let earlier = granule.accesses; earlier; earlier = earlier.next) {
      if (!thread.follows(earlier.thread, earlier.time)) {
        if (earlier.mask & mask && (kind !== "load" || earlier.kind !== "load")) {
          this.sawSharing = true;
          if (traced.memory === traced.space) [pc, earlier.pc].forEach(this.#noteRacing, this);
          this.#suspects.add(earlier, access, granule, start);
        }
      } else if (standsFor(access, earlier)) {
        isNew = false;
        last.next = earlier.next;
        if (granule.owner) break;
        continue;
      }
      last = last.next = earlier;
    }
    granule.accesses = access;
    if (isNew) this.#growth++;
    words.access(traced, granule, mask);
  }

  /** Lets a load receive what its bytes carry, and a store send. */
  #synchronise(traced: TracedAccess, pieces: [Granule, number][]): void {
    const { kind, by } = traced;
    const { clock } = this.#running;
    // A script may give a lock back with a plain store.
    const usesAtomicWord = by === "script" && pieces.length === 1 &&
      (pieces[0][1] & ~pieces[0][0].atomic) === 0;
    const order = traced.order ?? (usesAtomicWord ? ACQUIRE | RELEASE : 0);
    let received: VectorClock | undefined;
    for (const [{ messages }, mask] of kind === "store" ? [] : pieces) {
      for (let byte = 0, last; messages && byte < GRANULE; byte++) {
        const message = messages[byte];
        if (!(mask >> byte & 1) || !message || message === last) continue;
        clock.receive(last = message, (order & ACQUIRE) !== 0);
        if (kind === "update") {
          received = received ? join([...received], message.clock) : message.clock;
        }
      }
    }
    if (kind === "load") return traced.order === undefined ? clock.leaveFence() : undefined;
    let sent: Message | undefined = clock.send((order & RELEASE) !== 0);
    // An update passes on what it has read, which C11 calls a release sequence.
    if (received) sent = { clock: join([...received], sent?.clock ?? []), sender: clock };
    // glibc gives a dead thread's stack to a new one after a relaxed look at the id that the kernel cleared.
    if (sent && by === "kernel" && order) sent = { ...sent, needsNoAcquire: true };
    if (order) this.#growth += clock.seen.length / 8;
    for (const [granule, mask] of pieces) {
      if (!sent && !granule.messages) continue;
      const messages = granule.messages ??= new Array(GRANULE);
      for (let byte = 0; byte < GRANULE; byte++) if (mask >> byte & 1) messages[byte] = sent;
    }
  }

  /** @param inherited What a new thread starts by acquiring. */
  #follow(task: Task, inherited: VectorClock = []): Followed {
    let followed = this.#threads.get(task);
    if (followed) return followed;
    // A thread can go on in the slot of one that happened wholly before it.
    let slot = this.#slots.findIndex(({ task, slot, seen }) =>
      task.hasEnded && seen[slot] <= inherited[slot]
    );
    if (slot < 0) slot = this.#slots.length;
    if (slot >= MAX_THREADS) this.overflowed = true;
    const clock = this.#slots[slot] = new ThreadClock(task, slot);
    followed = { clock, words: new AtomicWords(this.#suspects.besideFence) };
    this.#threads.set(task, followed);
    return followed;
  }

  #newGranule(): Granule {
    this.#growth += 4;
    return new Granule(this.#running.clock);
  }

  #noteRacing(pc: number): void {
    if (pc !== 0) this.racing.add(pc);
  }

  #weigh(): void {
    this.#growth = 0;
    this.overflowed = this.#shadow.weigh() > MAX_WEIGHT;
  }
}

/** Whether whatever would race with an access that happened before another, races with that one alike. */
function standsFor(later: Access, earlier: Access): boolean {
  return later.pc === earlier.pc && later.origin === earlier.origin &&
    later.kind === earlier.kind &&
    later.by === earlier.by && later.isAtomic === earlier.isAtomic &&
    (earlier.mask & ~later.mask) === 0;
}
