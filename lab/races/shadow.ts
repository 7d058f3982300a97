// Shadow memory: what the detector remembers of each aligned 8 bytes, which it calls a granule.
// A mask has one bit for each of those bytes.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Memory } from "../../kernel/scheduling/footprint.ts";
import type { TracedAccess } from "../../kernel/scheduling/tracer.ts";
import type { Range } from "../../mm/page_table.ts";
import type { ThreadClock } from "./thread_clock.ts";
import type { VectorClock } from "./vector_clock.ts";

/** The bytes in a granule. */
export const GRANULE = 8;
/** The weights of its parts. The unit is about 100 of the host's bytes. */
const [PAGE_WEIGHT, GRANULE_WEIGHT, CLOCK_ENTRIES_A_UNIT] = [40, 2, 8];
/** The most that the shadow may weigh, and how much it grows between two weighings. */
const [MAX_WEIGHT, WEIGHING_PERIOD] = [5_000_000, 400_000];

/** An access to one granule. It also stands for the earlier ones like it that happened before it. */
export interface Access extends Pick<TracedAccess, "kind" | "by" | "pc"> {
  readonly thread: ThreadClock;
  readonly time: number;
  readonly mask: number;
  /** The program's own instruction that is responsible for it; 0 if there is none. */
  readonly origin: number;
  /** False if a binary's library made it, or the kernel for a binary. */
  readonly isOwn: boolean;
  /** Whether it is the store of a plain load and store of one variable, as in `++x`. */
  readonly isRewrite: boolean;
  next: Access | undefined;
}

/** What the bytes of a store carry to whoever loads them. */
export interface Message {
  readonly clock: VectorClock;
  /** A thread that has seen all of it already. */
  readonly sender: ThreadClock | undefined;
  /** Whether even a relaxed load acquires it. */
  readonly needsNoAcquire: boolean;
}

/** The shadow of 8 bytes. */
export class Granule {
  /** The first of a list. */
  accesses: Access | undefined;
  /** The one thread that has touched it, until another does. */
  owner: ThreadClock | undefined;
  /** The bytes that are known to be an atomic variable's. */
  atomic = 0;
  /** What each byte carries. */
  messages: (Message | undefined)[] | undefined;

  constructor(owner: ThreadClock) {
    this.owner = owner;
  }
}

/** A change to the mappings of some pages. */
export interface Remap extends Range {
  readonly thread: ThreadClock;
  readonly time: number;
}

/** The shadow of one page. */
export interface Page {
  readonly granules: (Granule | undefined)[];
  /** The last change to its mapping. */
  remap: Remap | undefined;
}

interface Pages {
  readonly byNumber: Map<number, Page>;
  /** For the pages that have no shadow yet, the oldest first. */
  readonly remaps: Remap[];
}

/** The shadow of all memory. */
export class Shadow {
  /** About how much it has gained since it was last weighed. An access weighs 1. */
  growth = 0;
  readonly #memories = new Map<Memory, Pages>();
  #lastMemory: Memory | undefined;
  #lastPages!: Pages;

  /** The page that holds the byte at an offset. */
  pageAt(memory: Memory, offset: number): Page {
    if (memory !== this.#lastMemory) this.#lastPages = this.#pagesOf(this.#lastMemory = memory);
    const { byNumber, remaps } = this.#lastPages;
    const number = Math.floor(offset / PAGE_SIZE);
    let page = byNumber.get(number);
    if (page) return page;
    this.growth += PAGE_WEIGHT;
    const remap = remaps.findLast(({ start, end }) => start <= offset && offset < end);
    byNumber.set(number, page = { granules: new Array(PAGE_SIZE / GRANULE), remap });
    return page;
  }

  /** Notes a change of mappings, and returns the accesses to those pages that it knew of. */
  remap(memory: Memory, remap: Remap, keepsContents: boolean): Access[] {
    const { byNumber, remaps } = this.#pagesOf(memory);
    const covers = (range?: Range): boolean =>
      range !== undefined && remap.start <= range.start && range.end <= remap.end;
    while (covers(remaps.at(-1))) remaps.pop();
    remaps.push(remap);
    this.growth++;
    const [first, end] = [remap.start / PAGE_SIZE, remap.end / PAGE_SIZE];
    const numbers = end - first < byNumber.size
      ? Array.from({ length: end - first }, (_, index) => first + index)
      : byNumber.keys().filter((number) => first <= number && number < end);
    const found: Access[] = [];
    for (const number of numbers) {
      const page = byNumber.get(number);
      if (!page) continue;
      for (const granule of page.granules) {
        for (let access = granule?.accesses; access; access = access.next) found.push(access);
      }
      page.remap = remap;
      if (!keepsContents) byNumber.delete(number);
    }
    return found;
  }

  /** Whether it takes too much of the host's memory. */
  isFull(): boolean {
    if (this.growth < WEIGHING_PERIOD) return false;
    this.growth = 0;
    return this.#weigh() > MAX_WEIGHT;
  }

  /** Forgets the memory that is gone, and weighs the rest. It takes time in proportion. */
  #weigh(): number {
    const messages = new Set<Message | undefined>();
    let weight = 0;
    for (const [memory, { byNumber, remaps }] of this.#memories) {
      if (memory.users === 0 && this.#memories.delete(memory)) continue;
      weight += remaps.length + byNumber.size * PAGE_WEIGHT;
      for (const { granules } of byNumber.values()) {
        for (const granule of granules) {
          if (granule) weight += GRANULE_WEIGHT;
          granule?.messages?.forEach((message) => messages.add(message));
          for (let access = granule?.accesses; access; access = access.next) weight++;
        }
      }
    }
    for (const message of messages) {
      weight += 1 + (message?.clock.length ?? 0) / CLOCK_ENTRIES_A_UNIT;
    }
    return weight;
  }

  #pagesOf(memory: Memory): Pages {
    let pages = this.#memories.get(memory);
    if (!pages) this.#memories.set(memory, pages = { byNumber: new Map(), remaps: [] });
    return pages;
  }
}
