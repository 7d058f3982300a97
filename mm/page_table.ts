// Sv39 page tables, stored in simulated RAM. A virtual address has four fields:
//
//   38     30 29     21 20     12 11       0
//   | level 2 | level 1 | level 0 |  offset  |
//
// Each level's nine bits pick one of the 512 entries of a table, and a table fills one frame.
// The top three fields together are the virtual page number, `page` below.

import { PAGE_SIZE } from "../abi/mman.ts";
import { NO_FRAME } from "./frame_allocator.ts";
import type { PhysicalMemory } from "./physical_memory.ts";
import { formatEntry, frameOf, isResident, isSwapped, makeEntry, PTE_SIZE, PTE_V } from "./pte.ts";

/** The end of user space: the lower half of the 39-bit range. */
export const USER_END = 2 ** 38;
/** What a walk returns when a table on the way is missing. */
export const NO_SLOT = -1;

const ROOT_LEVEL = 2;
const INDEX_BITS = 9;
const ENTRIES = 1 << INDEX_BITS;

/** The addresses from `start` up to `end`. */
export interface Range {
  start: number;
  end: number;
}

/** One level of a walk: the entry at `index` of the table in frame `table`. */
export interface WalkStep {
  /** 2 for the root, 0 for a leaf. */
  level: number;
  /** The frame of the table. */
  table: number;
  /** The entry's place in it. */
  index: number;
  /** The frame that the entry points to, if it is valid. */
  frame: number;
  /** Its flags, as `-A-U--RV`. */
  bits: string;
  /** Where the page is, if it is in swap. */
  swapSlot?: number;
}

/** Told of each entry in a range that is in use. `page` is the first page that the entry covers. */
type Visitor = (slot: number, page: number, level: number) => void;

/** One address space's tree of tables. A slot is the physical address of an entry. */
export class PageTable {
  /** Counts the writes to entries, so that a watcher knows when to look again. */
  changes = 0;
  /** How many of its pages are in RAM, and the most that there have been. */
  residentPages = 0;
  peakPages = 0;

  private constructor(private readonly memory: PhysicalMemory, readonly root: number) {}

  /** An empty table, or `undefined` when RAM is full. */
  static create(memory: PhysicalMemory): PageTable | undefined {
    const root = memory.allocateZeroed("kernel");
    return root === NO_FRAME ? undefined : new PageTable(memory, root);
  }

  /** The slot of a page's leaf entry. With `grow`, missing tables are added while RAM lasts. */
  walk(page: number, grow: boolean = false): number {
    if (grow && !this.memory.hasRoomForEntry()) return NO_SLOT;
    let table = this.root;
    for (let level = ROOT_LEVEL; level > 0; level--) {
      const slot = slotIn(table, page, level);
      if (!(this.read(slot) & PTE_V)) {
        const frame = grow ? this.memory.allocateZeroed("kernel") : NO_FRAME;
        if (frame === NO_FRAME) return NO_SLOT;
        this.#write(slot, makeEntry(frame, 0));
      }
      table = frameOf(this.read(slot));
    }
    return slotIn(table, page, 0);
  }

  /** The entries that the walk for a page reads, down to the first that is not valid. */
  trace(page: number): WalkStep[] {
    const steps: WalkStep[] = [];
    for (let level = ROOT_LEVEL, table = this.root; level >= 0; level--) {
      const slot = slotIn(table, page, level);
      const entry = this.read(slot);
      const index = slot % PAGE_SIZE / PTE_SIZE;
      const place = isSwapped(entry)
        ? { frame: 0, swapSlot: frameOf(entry) }
        : { frame: frameOf(entry) };
      steps.push({ level, table, index, ...place, bits: formatEntry(entry) });
      if (!(entry & PTE_V)) break;
      table = frameOf(entry);
    }
    return steps;
  }

  /** The entry in a slot; 0 for `NO_SLOT`. */
  read(slot: number): number {
    return slot === NO_SLOT ? 0 : this.memory.ram.view.getInt32(slot, true);
  }

  /** Changes a leaf entry. Every change comes through here, so the TLB cannot go stale. */
  update(slot: number, page: number, entry: number): void {
    const old = this.read(slot);
    this.#write(slot, entry);
    this.memory.tlb.invalidate(this.root, page);
    this.memory.pager?.reverseMap.changeEntry(this, slot, page, old, entry);
    this.residentPages += Number(isResident(entry)) - Number(isResident(old));
    this.peakPages = Math.max(this.peakPages, this.residentPages);
  }

  /** Empties an entry, and lets go of what it pointed to. */
  remove(slot: number, page: number): void {
    const entry = this.read(slot);
    if (entry & PTE_V) this.memory.frames.release(frameOf(entry));
    this.update(slot, page, 0);
  }

  /** Visits the entries for addresses `start` to `end`, valid or swapped. A table comes after its contents. */
  visit(start: number, end: number, visitor: Visitor): void {
    this.#visit(this.root, ROOT_LEVEL, start / PAGE_SIZE | 0, end / PAGE_SIZE | 0, visitor);
  }

  /** Releases the pages from `start` to `end`, and their tables that lie wholly in `unused`. */
  clear(start: number, end: number, unused: Range = { start, end }): void {
    this.visit(start, end, (slot, page, level) => {
      const covered = page * PAGE_SIZE >= unused.start &&
        (page + pagesUnder(level)) * PAGE_SIZE <= unused.end;
      if (covered) this.remove(slot, page);
    });
  }

  /** Releases every page and table. */
  destroy(): void {
    this.clear(0, USER_END);
    this.memory.frames.release(this.root);
  }

  #write(slot: number, entry: number): void {
    this.changes++;
    this.memory.ram.view.setInt32(slot, entry, true);
  }

  #visit(table: number, level: number, first: number, end: number, visitor: Visitor): void {
    const span = pagesUnder(level);
    const { view } = this.memory.ram;
    let slot = slotIn(table, first, level);
    for (let page = first & -span; page < end; page += span, slot += PTE_SIZE) {
      const entry = view.getInt32(slot, true);
      if (entry === 0) continue;
      if (level > 0) {
        const last = Math.min(end, page + span);
        this.#visit(frameOf(entry), level - 1, Math.max(first, page), last, visitor);
      }
      visitor(slot, page, level);
    }
  }
}

function slotIn(table: number, page: number, level: number): number {
  return table * PAGE_SIZE + ((page >>> (level * INDEX_BITS)) & (ENTRIES - 1)) * PTE_SIZE;
}

function pagesUnder(level: number): number {
  return 1 << (level * INDEX_BITS);
}
