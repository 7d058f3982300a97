// A page of user memory, wherever it is, and everyone who uses it.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { AddressSpace } from "../address_space.ts";
import { hasFlag, VM_LOCKED } from "../mapping.ts";
import type { MemoryObject } from "../memory_object.ts";
import { PTE_D } from "../pte.ts";

/** The slot of a page that swap has no copy of. */
export const NO_COPY = -1;

/** A page-table entry that points to a page. */
export interface Mapper {
  readonly space: AddressSpace;
  /** The entry's physical address. */
  readonly at: number;
  /** The virtual page number. */
  readonly number: number;
}

/** What Linux calls a `struct page`, but it follows the contents, and not the frame. */
export class Page {
  /** Where swap has it, or a copy of it. */
  slot: number = NO_COPY;
  /** By the entry's physical address. */
  readonly mappers: Map<number, Mapper> = new Map();
  /** The memory object that it is a page of, if any. */
  owner: { readonly object: MemoryObject; readonly index: number } | undefined;
  /** The A and D bits of the kernel's own uses, and of entries that no longer have them. */
  marks = 0;
  pins = 0;
  /** The access that it is held for. */
  heldAt = -1;

  /** @param frame `NO_FRAME` while it is in swap. */
  constructor(readonly id: number, public frame: number) {}

  /** Its entries and its memory object. While it has a frame, each holds a reference to that. */
  get userCount(): number {
    return this.mappers.size + (this.owner ? 1 : 0);
  }

  /** Whether it has the A bit or the D bit, in any entry or in its own marks. */
  hasMark(bit: number): boolean {
    if (this.marks & bit) return true;
    for (const { space, at } of this.mappers.values()) if (space.table.read(at) & bit) return true;
    return false;
  }

  /** Whether evicting it takes a write. */
  get isDirty(): boolean {
    return this.slot === NO_COPY || this.hasMark(PTE_D);
  }

  /** Why it cannot be evicted during access number `now`, if it cannot. */
  whyPinned(now: number): string | undefined {
    if (this.pins > 0 || this.heldAt === now) return "the access under way needs it";
    if (this.owner?.object.isLocked) return "its segment is locked with SHM_LOCK";
    for (const { space, number } of this.mappers.values()) {
      const mapping = space.lockedSize > 0 && space.mappings.at(number * PAGE_SIZE);
      if (mapping && hasFlag(mapping, VM_LOCKED)) return "it is locked with mlock";
    }
  }

  /** Changes each of its entries. */
  rewriteEntries(change: (entry: number) => number): void {
    for (const { space: { table }, at, number } of this.mappers.values()) {
      const old = table.read(at);
      const entry = change(old);
      if (entry !== old) table.update(at, number, entry);
    }
  }
}
