// The translation lookaside buffer: a direct-mapped cache of leaf page-table entries.
// As in most processors there are two of them, one for data and one for instructions.
//
// Each slot is tagged with its page and its page table's root frame, which serves as the address
// space id, so a context switch flushes nothing. Whoever changes an entry must invalidate it.

/** How many entries each of the two has, unless a machine asks for another number. */
const DEFAULT_TLB_SIZE = 4096;

/** A translation that the TLB holds. */
export interface CachedEntry {
  root: number;
  page: number;
  entry: number;
}

/** One machine's TLB. */
export class Tlb {
  /** Told of each translation that leaves, so that a CPU's own caches never hold more than this. */
  onDrop: ((page: number, isFetch: boolean) => void) | undefined;
  readonly #roots: Int32Array;
  readonly #pages: Int32Array;
  /** 0 in an empty slot. */
  readonly #entries: Int32Array;
  #filled = 0;

  /** @param size A power of two. */
  constructor(private readonly size: number = DEFAULT_TLB_SIZE) {
    [this.#roots, this.#pages, this.#entries] = [0, 1, 2].map(() => new Int32Array(2 * size));
  }

  /** The cached entry for a virtual page number, or 0 on a miss. */
  lookup(root: number, page: number, isFetch: boolean): number {
    const slot = this.#slotOf(root, page, isFetch);
    return this.#roots[slot] === root && this.#pages[slot] === page ? this.#entries[slot] : 0;
  }

  insert(root: number, page: number, isFetch: boolean, entry: number): void {
    const slot = this.#slotOf(root, page, isFetch);
    if (this.#entries[slot] !== 0) this.#drop(slot);
    this.#roots[slot] = root;
    this.#pages[slot] = page;
    this.#entries[slot] = entry;
    this.#filled++;
  }

  /** Forgets a page's translations, as `sfence.vma` does. */
  invalidate(root: number, page: number): void {
    if (this.lookup(root, page, false) !== 0) this.#drop(this.#slotOf(root, page, false));
    if (this.lookup(root, page, true) !== 0) this.#drop(this.#slotOf(root, page, true));
  }

  /** Everything cached, for the invariant check. */
  contents(): CachedEntry[] {
    const cached: CachedEntry[] = [];
    for (let slot = 0; cached.length < this.#filled; slot++) {
      const entry = this.#entries[slot];
      if (entry !== 0) cached.push({ root: this.#roots[slot], page: this.#pages[slot], entry });
    }
    return cached;
  }

  #drop(slot: number): void {
    this.#entries[slot] = 0;
    this.#filled--;
    this.onDrop?.(this.#pages[slot], slot >= this.size);
  }

  // Mixing in the root keeps a parent and its child, who use the same addresses, out of one slot.
  #slotOf(root: number, page: number, isFetch: boolean): number {
    return ((page + root * 31) & (this.size - 1)) + (isFetch ? this.size : 0);
  }
}
