// What memory needs of swap. A machine without swap has no pager, and pays nothing for one.
//
// A page is either in a frame or in a slot of swap, and all who use it say the same. When the pager
// moves a page, it changes every page-table entry and the memory object that point to it.

import type { AddressSpace } from "./address_space.ts";
import type { MemoryObject } from "./memory_object.ts";
import type { PageTable } from "./page_table.ts";

/** What is returned in place of a frame when swap could not be read. */
export const UNREADABLE: number = -2;

/** Moves pages between RAM and swap. `swap/` has the one that there is. */
export interface Pager {
  /** The slots of swap: all of them, those that hold nothing, and those whose page is in RAM too. */
  readonly slots: { readonly total: number; readonly free: number; readonly cached: number };
  /** How many more pages could be made before there is no room for one, in RAM or in swap. */
  readonly sparePages: number;
  readonly reverseMap: PageUsers;
  /** Set if it must hear of every use of a frame, even by code that does not ask the MMU. */
  readonly onReference: ((frame: number) => void) | undefined;

  /** Evicts a page, if a new page or table could not have a frame otherwise. If none can go, says why. */
  makeRoom(purpose: "page" | "kernel"): string | undefined;
  /** Evicts the page in a frame now, unless it is pinned or swap is full. */
  pageOut(frame: number): void;
  /** Brings back the page in a slot. Gives its frame, `NO_FRAME` or `UNREADABLE`. */
  swapIn(slot: number): number;
  /** The bytes in a slot, which are not read by this. */
  bytesIn(slot: number): Uint8Array;

  /** The kernel uses a page through its frame, so no A or D bit shows it. That is one access. */
  use(frame: number, access: "load" | "store"): void;
  /** Uses a page in that way, and keeps it in its frame until `unpin`. */
  pin(frame: number): void;
  unpin(frame: number): void;
  /** Keeps it there until `endAccess`, so that an access to several pages gets them all at last. */
  hold(frame: number): void;
  /** An instruction, a script's access or a piece of the kernel's copying has been done; or several have. */
  endAccess(count?: number): void;
}

/** Hears of who comes to use a page, and of who stops. */
export interface PageUsers {
  /** Whether it knows of as many entries as it can. */
  readonly isFull: boolean;
  addSpace(space: AddressSpace): void;
  addPage(frame: number): void;
  changeEntry(table: PageTable, slot: number, page: number, old: number, entry: number): void;
  addToObject(object: MemoryObject, index: number): void;
  removeFromObject(object: MemoryObject, index: number): void;
}
