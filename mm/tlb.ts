// The translation lookaside buffer: a direct-mapped cache of leaf page-table entries.
//
// Each slot is tagged with its page and its page table's root frame, which serves as the address
// space id, so a context switch flushes nothing. Whoever changes an entry must invalidate it.

const SLOTS = 256;
const EMPTY = -1;

/** A translation that the TLB holds. */
export interface CachedEntry {
  root: number;
  page: number;
  entry: number;
}

/** One machine's TLB. */
export class Tlb {
  readonly #roots = new Int32Array(SLOTS).fill(EMPTY);
  readonly #pages = new Int32Array(SLOTS);
  readonly #entries = new Int32Array(SLOTS);

  /** The cached entry for a virtual page number, or 0 on a miss. */
  lookup(root: number, page: number): number {
    const slot = slotOf(root, page);
    return this.#roots[slot] === root && this.#pages[slot] === page ? this.#entries[slot] : 0;
  }

  insert(root: number, page: number, entry: number): void {
    const slot = slotOf(root, page);
    this.#roots[slot] = root;
    this.#pages[slot] = page;
    this.#entries[slot] = entry;
  }

  /** Forgets one translation, as `sfence.vma` does. */
  invalidate(root: number, page: number): void {
    if (this.lookup(root, page) !== 0) this.#roots[slotOf(root, page)] = EMPTY;
  }

  /** Everything cached, for the invariant check. */
  contents(): CachedEntry[] {
    const cached: CachedEntry[] = [];
    for (let slot = 0; slot < SLOTS; slot++) {
      const root = this.#roots[slot];
      if (root !== EMPTY) {
        cached.push({ root, page: this.#pages[slot], entry: this.#entries[slot] });
      }
    }
    return cached;
  }
}

// Mixing in the root keeps a parent and its child, who use the same addresses, out of one slot.
function slotOf(root: number, page: number): number {
  return (page + root * 31) & (SLOTS - 1);
}
