// A mapping is a range of addresses with one protection and one source of pages: Linux's VMA.
// It says what should be there. The page table catches up one fault at a time.

import { PAGE_SIZE, PROT_EXEC, PROT_READ, PROT_WRITE } from "../abi/mman.ts";
import type { AddressSpace } from "./address_space.ts";
import type { MemoryObject } from "./memory_object.ts";
import type { Range } from "./page_table.ts";
import { frameOf, PTE_R, PTE_SHARED, PTE_U, PTE_V, PTE_W, PTE_X } from "./pte.ts";

/** Every protection bit. */
export const PROT_ALL: number = PROT_READ | PROT_WRITE | PROT_EXEC;

/** A fault just below the mapping extends it, as a stack needs. */
export const VM_GROWSDOWN = 1 << 0;
/** Its pages stay in RAM. */
export const VM_LOCKED = 1 << 1;
/** With `VM_LOCKED`: its pages are not brought in before they are touched. */
export const VM_LOCKONFAULT = 1 << 2;
/** A child of `fork` does not get it. */
export const VM_DONTCOPY = 1 << 3;
/** A child of `fork` gets it without its pages. */
export const VM_WIPEONFORK = 1 << 4;
/** Advice from `madvise`, which does nothing here but keep the mapping apart from its neighbours. */
export const VM_RAND_READ = 1 << 5, VM_SEQ_READ = 1 << 6, VM_DONTDUMP = 1 << 7;
/** Both flags of a lock. */
export const VM_LOCKS: number = VM_LOCKED | VM_LOCKONFAULT;

/** Told as pieces of a region come and go, through mapping, splitting, fork and exit. */
export interface RegionWatcher {
  opened(space: AddressSpace): void;
  closed(space: AddressSpace): void;
}

/** A memory object, placed so that its first byte would be at address `base`. */
export interface Backing {
  readonly object: MemoryObject;
  readonly base: number;
}

/** What one `mmap` or `shmat` made. The pieces that it is later split into all point to it. */
export interface Region {
  /** How explanations name it. */
  readonly name: string;
  /** How a story names the memory behind it, where `name` says more than that. */
  readonly memoryName?: string;
  /** The most that `mprotect` may allow. */
  readonly maxProtection: number;
  /** The memory that it shares. Without it, pages are private. */
  readonly shared?: Backing;
  /** What private pages show until they are written. Without it, they start as zeros. */
  readonly original?: Backing;
  /** How `/proc/PID/maps` names it. */
  readonly file?: { readonly path: string; readonly inode: number };
  readonly watcher?: RegionWatcher;
  /** Told of each store past the size of the memory that it shares, but inside the last page. */
  readonly onOverrun?: (store: StorePastSize) => void;
  /** What it has in common with other regions: their open file, or the region they moved from. */
  readonly source?: object;
}

/** A store that ends past the size of a region's memory. */
export interface StorePastSize {
  readonly region: Region;
  /** Where in that memory it starts. */
  readonly offset: number;
  readonly length: number;
  /** Finds the line of a script that is running, and so cannot be asked. */
  readonly locate?: () => { file: string; line: number } | undefined;
}

/** The pages from `start` up to `end`. */
export interface Mapping extends Range {
  protection: number;
  /** Its `VM_` bits. */
  flags?: number;
  readonly region: Region;
}

/** The region of all private anonymous mappings, so that neighbours can join. */
export const ANONYMOUS: Region = { name: "private anonymous memory", maxProtection: PROT_ALL };
/** The region that `brk` moves the end of. */
export const HEAP: Region = {
  name: "the heap",
  maxProtection: PROT_ALL,
  file: { path: "[heap]", inode: 0 },
};
/** The region at the top of user space that a program starts with. */
export const STACK: Region = {
  name: "the stack",
  maxProtection: PROT_ALL,
  file: { path: "[stack]", inode: 0 },
};

/** Whether a mapping has any of some `VM_` bits. */
export function hasFlag({ flags = 0 }: Mapping, wanted: number): boolean {
  return (flags & wanted) !== 0;
}

/** Whether a mapping counts against `RLIMIT_DATA`. */
export function isData(mapping: Mapping): boolean {
  const { protection, region } = mapping;
  const isStack = region === STACK || hasFlag(mapping, VM_GROWSDOWN);
  return (protection & PROT_WRITE) !== 0 && !region.shared && !isStack;
}

/** Whether two mappings could be one, if they were neighbours. */
export function alike(one: Mapping, other: Mapping): boolean {
  return one.protection === other.protection && (one.flags ?? 0) === (other.flags ?? 0) &&
    linesUp(one.region, other.region);
}

/** Whether two regions would show the same thing at every address. */
export function linesUp(one: Region, other: Region): boolean {
  return (one.source ?? one) === (other.source ?? other) &&
    one.maxProtection === other.maxProtection && one.shared?.base === other.shared?.base &&
    one.original?.base === other.original?.base;
}

/** The memory object behind a mapping, shared or private. */
export function backingOf({ region }: Mapping): Backing | undefined {
  return region.shared ?? region.original;
}

/** The address from which on a store to a mapping is an overrun. */
export function storeLimit({ region: { shared, onOverrun } }: Mapping): number {
  return onOverrun ? shared!.base + shared!.object.size : Infinity;
}

/** Tells a mapping's region of a store, if that is an overrun. */
export function checkSize(
  mapping: Mapping,
  address: number,
  length: number,
  locate?: StorePastSize["locate"],
): void {
  if (address + length <= storeLimit(mapping)) return;
  const { region } = mapping;
  region.onOverrun!({ region, offset: address - region.shared!.base, length, locate });
}

/** The page-table bits that allow what a mapping allows. */
export function entryFlags({ protection, region }: Mapping): number {
  let flags = region.shared ? PTE_SHARED : 0;
  // Sv39 has no write-only pages.
  if (protection & (PROT_READ | PROT_WRITE)) flags |= PTE_R;
  if (protection & PROT_WRITE) flags |= PTE_W;
  if (protection & PROT_EXEC) flags |= PTE_X;
  // With R, W and X all clear the entry would point to a table, so PROT_NONE drops U instead.
  return flags | (protection === 0 ? PTE_R : PTE_U);
}

/** A protection as `/proc/PID/maps` shows it: `rw-s`. */
export function formatProtection({ protection, region }: Mapping): string {
  return (protection & PROT_READ ? "r" : "-") + (protection & PROT_WRITE ? "w" : "-") +
    (protection & PROT_EXEC ? "x" : "-") + (region.shared ? "s" : "p");
}

/** Whether a page's entry points to the page of the mapping's memory object, and not to a private copy. */
export function showsObject(mapping: Mapping, page: number, entry: number): boolean {
  const backing = backingOf(mapping);
  const places = entry & PTE_V ? backing?.object.frames : backing?.object.swapped;
  return places?.get(page - backing!.base / PAGE_SIZE) === frameOf(entry);
}
