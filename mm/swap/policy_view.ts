// The resident pages as a policy sees them. It can look, and it can clear A bits; that is all.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { KernelPanic } from "../panic.ts";
import { formatEntry, frameOf, PTE_A, PTE_D, PTE_V } from "../pte.ts";
import type { Page } from "./page.ts";
import type { PageEntry, ResidentFrames } from "./policy.ts";
import type { ReverseMap } from "./reverse_map.ts";
import type { SwapHost } from "./swapper.ts";

/** `ResidentFrames`, over the reverse map. */
export class PolicyView implements ResidentFrames {
  readonly #map: ReverseMap;
  readonly #now: () => number;
  readonly #host: SwapHost;

  constructor(map: ReverseMap, now: () => number, host: SwapHost) {
    this.#map = map;
    this.#now = now;
    this.#host = host;
  }

  get size(): number {
    return this.#map.frames.size;
  }

  [Symbol.iterator](): Iterator<number> {
    return this.#map.frames[Symbol.iterator]();
  }

  isPinned(frame: number): boolean {
    return this.#pageIn(frame).whyPinned(this.#now()) !== undefined;
  }

  isAccessed(frame: number): boolean {
    return this.#pageIn(frame).hasMark(PTE_A);
  }

  clearAccessed(frame: number): void {
    const page = this.#pageIn(frame);
    page.rewriteEntries((entry) => entry & ~PTE_A);
    page.marks &= ~PTE_A;
  }

  isDirty(frame: number): boolean {
    return this.#pageIn(frame).isDirty;
  }

  entries(frame: number): PageEntry[] {
    return [...this.#pageIn(frame).mappers.values()].map(({ space, at, number }) =>
      describeEntry(this.#host.pidOf(space), number * PAGE_SIZE, space.table.read(at))
    );
  }

  pageId(frame: number): number {
    return this.#pageIn(frame).id;
  }

  #pageIn(frame: number): Page {
    const page = this.#map.pages[frame];
    if (page) return page;
    throw new KernelPanic(
      `the replacement policy asks about frame ${frame}, which has no user page`,
    );
  }
}

/** An entry that is in use, as a module is shown it. */
export function describeEntry(pid: number, address: number, entry: number): PageEntry {
  return {
    pid,
    address,
    ...entry & PTE_V ? { frame: frameOf(entry) } : { swapSlot: frameOf(entry) },
    isAccessed: (entry & PTE_A) !== 0,
    isDirty: (entry & PTE_D) !== 0,
    bits: formatEntry(entry),
  };
}
