// The memory-management unit: turns a virtual address into a physical one, or refuses.
// It knows only the TLB and the page table. What a refusal means is for `page_fault.ts` to say.

import { PAGE_SIZE } from "../abi/mman.ts";
import { type PageTable, USER_END } from "./page_table.ts";
import type { PhysicalMemory } from "./physical_memory.ts";
import { frameOf, PTE_A, PTE_D, PTE_R, PTE_SHARED, PTE_U, PTE_V, PTE_W, PTE_X } from "./pte.ts";

/** What a program does with an address. */
export type Access = "load" | "store" | "fetch";

/** A translation that the MMU refused. */
export interface PageFault {
  /** The exact virtual address. */
  address: number;
  /** What was tried. */
  access: Access;
  /** What the walk met: no valid entry, or one that lacks a bit. */
  cause: "not a user address" | "not present" | "no U bit" | "no R bit" | "no W bit" | "no X bit";
}

/** What `translate` returns for a refused access. */
export const FAULT = -1;

/** The MMU, pointed at one page table. */
export class Mmu {
  /** Whether the last successful translation was of memory that other processes may reach. */
  shared = false;

  constructor(private readonly memory: PhysicalMemory, private readonly table: PageTable) {}

  /** The physical address of a virtual one, or `FAULT`. It holds to the end of that page. */
  translate(address: number, access: Access): number {
    if (!isUserAddress(address)) return FAULT;
    const { memory: { ram, tlb, counts, pager }, table } = this;
    const page = Math.floor(address / PAGE_SIZE);
    const isFetch = access === "fetch";
    const needed = PTE_V | PTE_U | permissionBit(access);
    const marks = access === "store" ? PTE_A | PTE_D : PTE_A;
    let entry = tlb.lookup(table.root, page, isFetch);
    if (entry === 0) counts.tlbMisses++;
    // A CPU does not ask again while it stays in a page, so it counts the hits of fetches itself.
    else if (!isFetch) counts.tlbHits++;
    if ((entry & (needed | marks)) !== (needed | marks)) {
      const slot = table.walk(page);
      entry = table.read(slot);
      if ((entry & needed) !== needed) return FAULT;
      if ((entry & marks) !== marks) table.update(slot, page, entry |= marks);
      tlb.insert(table.root, page, isFetch, entry);
    }
    pager?.onReference?.(frameOf(entry));
    this.shared = (entry & PTE_SHARED) !== 0;
    if (access === "store") ram.willChange(frameOf(entry));
    return frameOf(entry) * PAGE_SIZE + (address & (PAGE_SIZE - 1));
  }

  /** Says why `translate` has just returned `FAULT` for this access. */
  diagnose(address: number, access: Access): PageFault {
    if (!isUserAddress(address)) return { address, access, cause: "not a user address" };
    const entry = this.table.read(this.table.walk(Math.floor(address / PAGE_SIZE)));
    if (!(entry & PTE_V)) return { address, access, cause: "not present" };
    if (!(entry & PTE_U)) return { address, access, cause: "no U bit" };
    const cause = access === "load" ? "no R bit" : access === "store" ? "no W bit" : "no X bit";
    return { address, access, cause };
  }
}

/** Whether a value is an address in user space. A script may pass anything, even NaN. */
export function isUserAddress(address: number): boolean {
  return Number.isInteger(address) && address >= 0 && address < USER_END;
}

/** The bit that an entry needs for an access. */
export function permissionBit(access: Access): number {
  return access === "load" ? PTE_R : access === "store" ? PTE_W : PTE_X;
}
