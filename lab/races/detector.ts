// The race detector. Two accesses conflict if they touch the same byte and one of them writes. It
// finds the conflicts of which neither access happens before the other.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import type { TracedAccess, Tracer } from "../../kernel/scheduling/tracer.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { AtomicWords } from "./atomic_words.ts";
import { type Access, GRANULE, Granule, Shadow } from "./shadow.ts";
import { type Sighting, Suspects } from "./suspects.ts";
import { ThreadClock } from "./thread_clock.ts";
import { join, type VectorClock } from "./vector_clock.ts";

/** The most threads that it follows at once. One that has ended and been waited for does not count. */
export const MAX_THREADS = 2048;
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
  /** Set once there was too much to remember. Nothing is checked from then on. */
  overflowed = false;
  readonly #shadow = new Shadow();
  readonly #suspects = new Suspects();
  readonly #threads = new WeakMap<Task, Followed>();
  readonly #slots: ThreadClock[] = [];
  readonly #channels = new WeakMap<object, number[]>();
  #running!: Followed;
  #time = 0;
  #sawOwnSharing = false;

  /** The data races, once the run has ended. */
  sightings(): Sighting[] {
    return this.#suspects.sightings();
  }

  /** Whether the program's own accesses, atomic or not, met any that they were not ordered with. */
  get sawSharing(): boolean {
    return this.#sawOwnSharing || this.sightings().length > 0;
  }

  enter(task: Task): void {
    if (!this.overflowed) this.#running = this.#follow(task);
  }

  access(traced: TracedAccess): void {
    if (this.overflowed) return;
    const { memory, offset, size, order, by } = traced;
    const { clock, words } = this.#running;
    clock.seen[clock.slot] = ++this.#time;
    const origin = clock.task.context.origin?.();
    const isOwn = origin === undefined || (traced.pc === origin && by !== "kernel");
    if (origin && (by === "kernel" || order !== undefined)) {
      this.#suspects.synchronising.add(origin);
    }
    for (let at = offset, end = offset + size; at < end && !this.overflowed;) {
      // An address is too large for a small integer, and `%` on a float is slow.
      const skipped = at & (GRANULE - 1);
      const length = Math.min(GRANULE - skipped, end - at);
      const mask = ((1 << length) - 1) << skipped;
      const { granules, remap } = this.#shadow.pageAt(memory, at);
      if (remap && !clock.follows(remap.thread, remap.time)) this.#noteRacing(traced.pc);
      const granule = granules[((at - skipped) & (PAGE_SIZE - 1)) / GRANULE] ??= new Granule(clock);
      this.#check(traced, origin, isOwn, granule, mask, at - skipped);
      words.access(traced, granule, mask);
      clock.exchange(traced, granule, mask, by === "binary" && !isOwn);
      at += length;
      this.overflowed = this.#shadow.isFull();
    }
    if (order) this.#shadow.growth += clock.seen.length >> 3;
  }

  fence(bits: number, pc: number): void {
    if (this.overflowed) return;
    const { clock, words } = this.#running;
    const acquires = (bits & LOAD_LOAD) === LOAD_LOAD;
    const releases = (bits & STORE_STORE) === STORE_STORE;
    clock.fence(acquires, releases);
    words.fence({ acquires, releases, pc });
    this.#suspects.synchronising.add(clock.task.context.origin?.() ?? 0);
    this.#shadow.growth += clock.seen.length >> 3;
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
  }

  /** Compares an access with the earlier ones to the granule at `start`, and adds it to them. */
  #check(
    { kind, by, pc, order, memory, space }: TracedAccess,
    origin: number | undefined,
    isOwn: boolean,
    granule: Granule,
    mask: number,
    start: number,
  ): void {
    const { clock: thread, words } = this.#running;
    const isPlainStore = kind === "store" && order === undefined && by !== "kernel";
    const access: Access = {
      kind,
      by,
      pc,
      origin: origin ?? 0,
      isOwn,
      isRewrite: isOwn && isPlainStore && words.hasJustLoaded(granule, mask),
      thread,
      time: this.#time,
      mask,
      next: granule.accesses,
    };
    granule.accesses = access;
    if (granule.owner !== thread) granule.owner = undefined;
    this.#shadow.growth++;
    for (let last = access, earlier = access.next; earlier; earlier = earlier.next) {
      if (thread.follows(earlier.thread, earlier.time)) {
        if (!standsFor(access, earlier)) last = earlier;
        else {
          this.#shadow.growth--;
          last.next = earlier.next;
          if (granule.owner) return;
        }
        continue;
      }
      last = earlier;
      if (!(earlier.mask & mask) || (kind === "load" && earlier.kind === "load")) continue;
      this.#sawOwnSharing ||= isOwn || earlier.isOwn;
      this.#suspects.add(earlier, access, granule, start);
      if (memory !== space) continue;
      this.#noteRacing(pc);
      this.#noteRacing(earlier.pc);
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

  #noteRacing(pc: number): void {
    if (pc !== 0) this.racing.add(pc);
  }
}

/** Whether whatever would race with an access that happened before another, races with that one alike. */
function standsFor(later: Access, earlier: Access): boolean {
  return later.pc === earlier.pc && later.origin === earlier.origin &&
    later.kind === earlier.kind && later.by === earlier.by &&
    later.isRewrite >= earlier.isRewrite && (earlier.mask & ~later.mask) === 0;
}
