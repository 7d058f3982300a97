// The memory-management unit: turns a virtual address into a physical one, or refuses.
// It knows only the TLB and the page table. What a refusal means is for `page_fault.ts` to say.

import { PAGE_SIZE } from "../abi/mman.ts";
import { type PageTable, USER_END } from "./page_table.ts";
import { frameOf, PTE_A, PTE_D, PTE_R, PTE_SHARED, PTE_U, PTE_V, PTE_W, PTE_X } from "./pte.ts";
import type { Ram } from "./ram.ts";
import type { Tlb } from "./tlb.ts";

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

  constructor(
    private readonly ram: Ram,
    private readonly tlb: Tlb,
    private readonly table: PageTable,
  ) {}

  /** The physical address of a virtual one, or `FAULT`. It holds to the end of that page. */
  translate(address: number, access: Access): number {
    if (!isUserAddress(address)) return FAULT;
    const page = Math.floor(address / PAGE_SIZE);
    const needed = PTE_V | PTE_U | permissionBit(access);
    const marks = access === "store" ? PTE_A | PTE_D : PTE_A;
    let entry = this.tlb.lookup(this.table.root, page);
    if ((entry & (needed | marks)) !== (needed | marks)) {
      const slot = this.table.walk(page);
      entry = this.table.read(slot) | marks;
      if ((entry & needed) !== needed) return FAULT;
      this.table.update(slot, page, entry);
      this.tlb.insert(this.table.root, page, entry);
    }
    this.shared = (entry & PTE_SHARED) !== 0;
    if (access === "store") this.ram.willChange(frameOf(entry));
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
