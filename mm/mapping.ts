// A mapping is a range of addresses with one protection and one source of pages: Linux's VMA.
// It says what should be there. The page table catches up one fault at a time.

import { PROT_EXEC, PROT_READ, PROT_WRITE } from "../abi/mman.ts";
import type { AddressSpace } from "./address_space.ts";
import type { MemoryObject } from "./memory_object.ts";
import type { Range } from "./page_table.ts";
import { PTE_R, PTE_SHARED, PTE_U, PTE_W, PTE_X } from "./pte.ts";

/** Every protection bit. */
export const PROT_ALL: number = PROT_READ | PROT_WRITE | PROT_EXEC;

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
}

/** The pages from `start` up to `end`. */
export interface Mapping extends Range {
  protection: number;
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

/** The memory object behind a mapping, shared or private. */
export function backingOf({ region }: Mapping): Backing | undefined {
  return region.shared ?? region.original;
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
