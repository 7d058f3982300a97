// From a frame or a slot back to all who use its page. Page tables only lead the other way, and
// evicting a shared page means finding every entry that points to it.

import type { AddressSpace } from "../address_space.ts";
import { NO_FRAME } from "../frame_allocator.ts";
import type { MemoryObject } from "../memory_object.ts";
import type { PageTable } from "../page_table.ts";
import type { PageUsers } from "../pager.ts";
import type { PhysicalMemory } from "../physical_memory.ts";
import { frameOf, PTE_A, PTE_D, PTE_V, PTE_WAS_DIRTY, withFrame } from "../pte.ts";
import { FrameList } from "./frame_list.ts";
import { Page } from "./page.ts";
import type { SwapArea } from "./swap_area.ts";

/** The most page-table entries. Each takes 8 bytes of RAM, but over 100 of the host's memory. */
const MAX_ENTRIES = 2 ** 21;

/** Every user page of a machine. It hears of each change to an entry or to a memory object. */
export class ReverseMap implements PageUsers {
  /** By frame, the page in it. */
  readonly pages: (Page | undefined)[] = [];
  /** Those frames, in the order in which they were filled. */
  readonly frames: FrameList = new FrameList();
  /** By the physical address of each entry, the page that it points to. */
  readonly byEntry: Map<number, Page> = new Map();
  readonly #spaces = new WeakMap<PageTable, AddressSpace>();
  #lastId = -1;

  /** @param onLoad Told when a page has entered a frame, as `onFree` is when one has left it. */
  constructor(
    private readonly memory: PhysicalMemory,
    readonly slots: SwapArea,
    private readonly onLoad: (frame: number) => void,
    private readonly onFree: (frame: number) => void,
  ) {}

  get isFull(): boolean {
    return this.byEntry.size >= MAX_ENTRIES;
  }

  addSpace(space: AddressSpace): void {
    this.#spaces.set(space.table, space);
  }

  addPage(frame: number): void {
    this.#enter(new Page(++this.#lastId, frame));
  }

  changeEntry(table: PageTable, at: number, number: number, old: number, entry: number): void {
    const before = this.byEntry.get(at);
    const after = entry === 0 ? undefined : this.pageOf(entry);
    if (before) before.marks |= old & (before === after ? PTE_D : PTE_A | PTE_D);
    if (before === after) return;
    if (before) {
      this.byEntry.delete(at);
      before.mappers.delete(at);
      this.#forgetIfUnused(before);
    }
    if (after) {
      this.byEntry.set(at, after);
      after.mappers.set(at, { space: this.#spaces.get(table)!, at, number });
    }
  }

  addToObject(object: MemoryObject, index: number): void {
    const page = this.pageIn(object, index);
    if (page) page.owner = { object, index };
  }

  removeFromObject(object: MemoryObject, index: number): void {
    const page = this.pageIn(object, index);
    if (!page) return;
    page.owner = undefined;
    this.#forgetIfUnused(page);
  }

  /** The page that a leaf entry points to. */
  pageOf(entry: number): Page | undefined {
    return (entry & PTE_V ? this.pages : this.slots.pages)[frameOf(entry)];
  }

  /** A page of a memory object. A pipe's are no user pages. */
  pageIn({ frames, swapped }: MemoryObject, index: number): Page | undefined {
    return frames.has(index)
      ? this.pages[frames.get(index)!]
      : this.slots.pages[swapped.get(index)!];
  }

  /** Points all the users of a page to its slot, and frees its frame. */
  moveToSlot(page: Page): void {
    const { frame, slot, owner } = page;
    page.rewriteEntries((entry) =>
      withFrame(entry & ~(PTE_V | PTE_A | PTE_D), slot) | (entry & PTE_D ? PTE_WAS_DIRTY : 0)
    );
    page.marks = 0;
    if (owner) {
      owner.object.frames.delete(owner.index);
      owner.object.swapped.set(owner.index, slot);
      this.memory.objectPages--;
    }
    for (let users = page.userCount; users > 0; users--) this.memory.frames.release(frame);
    this.slots.cache.delete(page);
    this.#leave(page);
  }

  /** Points them to a frame that has just been allocated. */
  moveToFrame(page: Page, frame: number): void {
    const { owner } = page;
    page.frame = frame;
    this.pages[frame] = page;
    for (let users = page.userCount; users > 1; users--) this.memory.frames.retain(frame);
    page.rewriteEntries((entry) => withFrame(entry, frame) | PTE_V);
    if (owner) {
      owner.object.swapped.delete(owner.index);
      owner.object.frames.set(owner.index, frame);
      this.memory.objectPages++;
    }
    this.#enter(page);
  }

  #forgetIfUnused(page: Page): void {
    if (page.userCount > 0) return;
    this.slots.release(page);
    if (page.frame !== NO_FRAME) this.#leave(page);
  }

  #enter(page: Page): void {
    this.pages[page.frame] = page;
    this.frames.push(page.frame);
    this.onLoad(page.frame);
  }

  #leave(page: Page): void {
    const { frame } = page;
    this.pages[frame] = undefined;
    this.frames.remove(frame);
    page.frame = NO_FRAME;
    this.onFree(frame);
  }
}
