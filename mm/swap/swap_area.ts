// The swap device: numbered slots of one page each. The host backs only those that have been used.
//
// A page that comes back keeps its slot, so if it is evicted again unchanged it need not be written.
// Those pages are the swap cache. When no slot is free, one of them gives its slot up.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { NO_COPY, type Page } from "./page.ts";

/** The most swap, in bytes: 4 GiB. */
export const MAX_SWAP: number = 2 ** 32;

/** The slots of one machine's swap. */
export class SwapArea {
  /** By slot, the page that it belongs to. */
  readonly pages: (Page | undefined)[] = [];
  /** The pages that have a slot although they are in RAM, the oldest first. */
  readonly cache: Set<Page> = new Set();
  readonly #bytes: Uint8Array[] = [];
  readonly #freed: number[] = [];

  constructor(readonly total: number) {}

  get free(): number {
    return this.total - this.pages.length + this.#freed.length;
  }

  get cached(): number {
    return this.cache.size;
  }

  /** Whether every slot holds the only copy of its page. */
  get isFull(): boolean {
    return this.free + this.cached === 0;
  }

  bytesIn(slot: number): Uint8Array {
    return this.#bytes[slot] ??= new Uint8Array(PAGE_SIZE);
  }

  /** Writes a page to its slot, and first finds it one if need be. Swap must not be full. */
  write(page: Page, bytes: Uint8Array): void {
    if (page.slot === NO_COPY) {
      if (this.free === 0) this.release(this.cache.values().next().value!);
      page.slot = this.#freed.pop() ?? this.pages.length;
      this.pages[page.slot] = page;
    }
    this.bytesIn(page.slot).set(bytes);
  }

  /** Frees a page's slot, if it has one. */
  release(page: Page): void {
    if (page.slot === NO_COPY) return;
    this.cache.delete(page);
    this.pages[page.slot] = undefined;
    this.#freed.push(page.slot);
    page.slot = NO_COPY;
  }
}
