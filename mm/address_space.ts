// One process's view of memory: its mappings, and the page table that follows them.
// Ranges here are page-aligned and inside user space; the syscalls have checked that.

import { EACCES, ENOMEM } from "../abi/errno.ts";
import { PAGE_SIZE } from "../abi/mman.ts";
import {
  alike,
  backingOf,
  entryFlags,
  hasFlag,
  isData,
  type Mapping,
  VM_DONTCOPY,
  VM_GROWSDOWN,
  VM_LOCKED,
  VM_LOCKS,
  VM_WIPEONFORK,
} from "./mapping.ts";
import { MappingList } from "./mapping_list.ts";
import { Mmu } from "./mmu.ts";
import { NO_SLOT, PageTable, type Range, USER_END } from "./page_table.ts";
import type { PhysicalMemory } from "./physical_memory.ts";
import { frameOf, PTE_D, PTE_RIGHTS, PTE_V, PTE_W, PTE_WAS_DIRTY } from "./pte.ts";

/** The lowest address that can be mapped, so that a null pointer always faults. */
export const USER_START = 0x10000;
/** What is kept free below a stack, so that an overflow faults: Linux's `stack_guard_gap`. */
export const STACK_GUARD_GAP: number = 256 * PAGE_SIZE;
/** The most mappings in one address space: Linux's `vm.max_map_count`. */
const MAX_MAPPINGS = 65530;
const MAPPING_COST = 256;

/** The kernel picks addresses from here down, which leaves the stack a gap. */
const PICK_CEILING = USER_END - 2 ** 30;
const PICK_FLOOR = 2 ** 32;
const HEAP_START = 2 ** 37;

/** How many bytes each part of a program lies from its usual place. The heap moves up, the rest down. */
export type Shifts = Readonly<Record<"mmap" | "stack" | "heap" | "program", number>>;
const NO_SHIFTS: Shifts = { mmap: 0, stack: 0, heap: 0, program: 0 };

/** The memory of one process. */
export class AddressSpace {
  /** No other address space or memory object has this. */
  readonly id: number;
  readonly mappings: MappingList = new MappingList();
  readonly mmu: Mmu;
  /** Bytes mapped, for `RLIMIT_AS`. */
  size = 0;
  /** Bytes mapped private and writable, for `RLIMIT_DATA`. */
  dataSize = 0;
  /** Bytes locked, for `RLIMIT_MEMLOCK`. */
  lockedSize = 0;
  /** The flags that `mlockall` gives to every later mapping. */
  futureFlags = 0;
  /** The threads that run in it. */
  users = 1;
  /** Whether two of them could ever run at once, as those of a `vfork` cannot. */
  hasHadThreads = false;
  /** For each thread that has left it, the word that told of that, until a watched thread has read it. */
  readonly unjoined: Set<number> = new Set();
  /** Counts the changes to its mappings and users, so that a watcher knows when to look again. */
  changes = 0;
  /** Where the heap starts, and the program break that ends it. */
  heap: Range;

  private constructor(
    readonly memory: PhysicalMemory,
    readonly table: PageTable,
    readonly shifts: Shifts,
  ) {
    this.id = ++memory.lastId;
    this.mmu = new Mmu(memory, table);
    memory.pager?.reverseMap.addSpace(this);
    this.heap = { start: HEAP_START + shifts.heap, end: HEAP_START + shifts.heap };
  }

  /** Whether a thread's access could race with another's, be that one running or gone. */
  get hasPeers(): boolean {
    return this.hasHadThreads && (this.users > 1 || this.unjoined.size > 0);
  }

  /** An empty address space, or `undefined` when RAM is full. */
  static create(memory: PhysicalMemory, shifts: Shifts = NO_SHIFTS): AddressSpace | undefined {
    const table = PageTable.create(memory);
    return table && new AddressSpace(memory, table, shifts);
  }

  /** A high address with `length` free bytes, if there is one. */
  pickAddress(length: number, alignment: number = PAGE_SIZE): number | undefined {
    for (let ceiling = PICK_CEILING - this.shifts.mmap;;) {
      const start = this.mappings.findGap(length, alignment, PICK_FLOOR, ceiling);
      if (start === undefined) return undefined;
      ceiling = this.endOfRoom(start);
      if (start + length <= ceiling) return start;
    }
  }

  /** How far up from an address the kernel may map of its own accord. It keeps off a stack. */
  endOfRoom(address: number): number {
    const next = this.mappings.atOrAbove(address);
    return next ? next.start - (hasFlag(next, VM_GROWSDOWN) ? STACK_GUARD_GAP : 0) : USER_END;
  }

  isFree(start: number, end: number): boolean {
    return this.mappings.overlapping(start, end).length === 0;
  }

  /** Whether there can be that many more mappings. */
  hasRoomFor(count: number): boolean {
    return this.mappings.length + count <= MAX_MAPPINGS &&
      count * MAPPING_COST <= this.memory.spareBytes;
  }

  /** Maps a range, replacing what was there. No frame is taken until a page is touched. */
  map(mapping: Mapping): number {
    if (!this.hasRoomFor(this.#cuts(mapping.start, mapping.end) + 1)) return -ENOMEM;
    // The new piece counts first, so that replacing a segment's last attachment with another of
    // the same segment does not destroy it in between.
    this.#open(mapping);
    this.#remove(mapping.start, mapping.end);
    this.mappings.insert(mapping);
    this.#joinNeighbours(mapping);
    return 0;
  }

  /** Removes a range. It fails only when it would cut one mapping too many in two. */
  unmap(start: number, end: number): number {
    const around = this.mappings.at(start);
    const punchesHole = around && around.start < start && end < around.end;
    if (punchesHole && !this.hasRoomFor(1)) return -ENOMEM;
    this.#remove(start, end);
    return 0;
  }

  /** Extends a mapping over free addresses next to it. */
  extend(mapping: Mapping, range: Partial<Range>): void {
    this.#alter(mapping, range);
    this.#joinNeighbours(mapping);
  }

  /** Changes the flags of a range that lies within one mapping. */
  setFlags(mapping: Mapping, start: number, end: number, flags: number): number {
    if (flags === (mapping.flags ?? 0)) return 0;
    return this.#changePart(mapping, { ...mapping, start, end, flags });
  }

  /** Changes the protection of a range that lies within one mapping. */
  protect(mapping: Mapping, start: number, end: number, protection: number): number {
    if (protection & ~mapping.region.maxProtection) return -EACCES;
    if (protection === mapping.protection) return 0;
    const changed = { ...mapping, start, end, protection };
    const error = this.#changePart(mapping, changed);
    if (error) return error;
    this.table.visit(start, end, (slot, page, level) => {
      if (level > 0) return;
      let flags = entryFlags(changed);
      // A private page may be copy-on-write. Its next store finds out, and only then gets W.
      if (!changed.region.shared) flags &= ~PTE_W;
      this.table.update(slot, page, this.table.read(slot) & ~PTE_RIGHTS | flags);
    });
    return 0;
  }

  /** Clears the D bits of a range. Returns whether any page in it had been stored to. */
  clean(start: number, end: number): boolean {
    let wasDirty = false;
    this.table.visit(start, end, (slot, page, level) => {
      const entry = this.table.read(slot);
      if (level > 0 || !(entry & (PTE_D | PTE_WAS_DIRTY))) return;
      this.table.update(slot, page, entry & ~(PTE_D | PTE_WAS_DIRTY));
      wasDirty = true;
    });
    return wasDirty;
  }

  /** A copy-on-write copy, or `undefined` when there is no RAM for its page tables. */
  fork(): AddressSpace | undefined {
    if (this.mappings.length * MAPPING_COST > this.memory.spareBytes) return undefined;
    const child = AddressSpace.create(this.memory, this.shifts);
    if (!child) return undefined;
    const inherited = [...this.mappings].filter((mapping) => !hasFlag(mapping, VM_DONTCOPY));
    // Tables first: they can fail, and nobody has been told of the child yet.
    for (const mapping of inherited) {
      const startsEmpty = mapping.region.shared || hasFlag(mapping, VM_WIPEONFORK);
      if (startsEmpty || this.#sharePages(mapping, child.table)) continue;
      child.release();
      return undefined;
    }
    for (const mapping of inherited) {
      const copy = { ...mapping };
      if (copy.flags) copy.flags &= ~VM_LOCKS;
      child.#open(copy);
      child.mappings.insert(copy);
    }
    child.heap = { ...this.heap };
    return child;
  }

  /** Adds a user, for a thread or `vfork`. */
  share(): AddressSpace {
    this.users++;
    this.changes++;
    return this;
  }

  /** Drops a user. The last one releases everything. */
  release(): void {
    this.changes++;
    if (--this.users > 0) return;
    this.table.destroy();
    for (const mapping of this.mappings) this.#close(mapping);
  }

  /** Points `other` at this space's pages, with W cleared on both sides. */
  #sharePages({ start, end }: Mapping, other: PageTable): boolean {
    let complete = true;
    this.table.visit(start, end, (slot, page, level) => {
      if (level > 0 || !complete) return;
      const otherSlot = other.walk(page, true);
      complete = otherSlot !== NO_SLOT;
      if (!complete) return;
      const entry = this.table.read(slot) & ~PTE_W;
      if (entry & PTE_V) this.memory.frames.retain(frameOf(entry));
      this.table.update(slot, page, entry);
      other.update(otherSlot, page, entry);
    });
    return complete;
  }

  /** How many of a range's two edges fall inside a mapping. */
  #cuts(start: number, end: number): number {
    return (this.#straddling(start) ? 1 : 0) + (this.#straddling(end) ? 1 : 0);
  }

  #straddling(address: number): Mapping | undefined {
    const mapping = this.mappings.at(address);
    return mapping && mapping.start < address ? mapping : undefined;
  }

  #remove(start: number, end: number): void {
    this.#splitAt(start);
    this.#splitAt(end);
    for (const mapping of this.mappings.overlapping(start, end)) {
      this.mappings.remove(mapping);
      this.#close(mapping);
    }
    this.table.clear(start, end, this.mappings.gapAround(start));
  }

  #splitAt(address: number): void {
    const lower = this.#straddling(address);
    if (!lower) return;
    const upper = { ...lower, start: address };
    this.#alter(lower, { end: address });
    this.#open(upper);
    this.mappings.insert(upper);
  }

  /** Puts `part` in the place of the same range of a mapping. */
  #changePart(mapping: Mapping, part: Mapping): number {
    if (this.#giveToNeighbour(mapping, part)) return 0;
    if (!this.hasRoomFor(this.#cuts(part.start, part.end))) return -ENOMEM;
    this.#splitAt(part.start);
    this.#splitAt(part.end);
    const piece = this.mappings.at(part.start)!;
    this.#alter(piece, part);
    this.#joinNeighbours(piece);
    return 0;
  }

  /** Moves a boundary instead of splitting, when `part` is an edge that its neighbour matches. */
  #giveToNeighbour(mapping: Mapping, part: Mapping): boolean {
    const atStart = part.start === mapping.start;
    if (atStart === (part.end === mapping.end)) return false;
    const neighbour = this.mappings.at(atStart ? part.start - 1 : part.end);
    if (!neighbour || !alike(neighbour, part)) return false;
    this.#alter(mapping, atStart ? { start: part.end } : { end: part.start });
    this.#alter(neighbour, atStart ? { end: part.end } : { start: part.start });
    return true;
  }

  /** Joins a mapping to like neighbours. Watched pieces stay apart, as in Linux. */
  #joinNeighbours(mapping: Mapping): void {
    if (mapping.region.watcher) return;
    for (const address of [mapping.start - 1, mapping.end]) {
      const neighbour = this.mappings.at(address);
      if (!neighbour || !alike(neighbour, mapping)) continue;
      this.mappings.remove(neighbour);
      this.#close(neighbour);
      const start = Math.min(mapping.start, neighbour.start);
      this.#alter(mapping, { start, end: Math.max(mapping.end, neighbour.end) });
    }
  }

  #alter(mapping: Mapping, changes: Partial<Mapping>): void {
    this.#account(mapping, -1);
    this.mappings.alter(mapping, changes);
    this.#account(mapping, +1);
  }

  #open(mapping: Mapping): void {
    this.memory.spareBytes -= MAPPING_COST;
    this.#account(mapping, +1);
    backingOf(mapping)?.object.retain();
    mapping.region.watcher?.opened(this);
  }

  #close(mapping: Mapping): void {
    this.memory.refund(MAPPING_COST);
    this.#account(mapping, -1);
    backingOf(mapping)?.object.release();
    mapping.region.watcher?.closed(this);
    if (mapping.region.shared) this.memory.onUnmapShared?.(this, mapping);
  }

  #account(mapping: Mapping, sign: number): void {
    const bytes = sign * (mapping.end - mapping.start);
    this.changes++;
    this.size += bytes;
    if (isData(mapping)) this.dataSize += bytes;
    if (hasFlag(mapping, VM_LOCKED)) this.lockedSize += bytes;
  }
}
