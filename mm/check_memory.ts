// The invariants of memory. It recounts from the page tables what the kernel keeps as counters.

import { PAGE_SIZE } from "../abi/mman.ts";
import { hex } from "../abi/names.ts";
import type { AddressSpace } from "./address_space.ts";
import { backingOf, entryFlags, hasFlag, isData, showsObject, VM_LOCKED } from "./mapping.ts";
import type { MemoryObject } from "./memory_object.ts";
import { USER_END } from "./page_table.ts";
import { KernelPanic } from "./panic.ts";
import type { PhysicalMemory } from "./physical_memory.ts";
import { frameOf, PTE_RIGHTS, PTE_V, PTE_W } from "./pte.ts";

/**
 * Panics unless every count equals its users, every other frame is free, every page-table entry
 * agrees with its mapping, and no TLB entry is stale.
 *
 * @param spaces Every address space, by pid.
 * @param named The memory objects that have a name, such as a segment id, once for each name.
 */
export function checkMemory(
  memory: PhysicalMemory,
  spaces: ReadonlyMap<number, AddressSpace>,
  named: readonly MemoryObject[],
): void {
  const users = new Map<number, string[]>();
  const use = (frame: number, user: string): void => {
    if (!users.get(frame)?.push(user)) users.set(frame, [user]);
  };
  for (const [pid, space] of spaces) {
    checkSizes(pid, space);
    use(space.table.root, `pid ${pid} has it as its root table`);
    let resident = 0;
    space.table.visit(0, USER_END, (slot, page, level) => {
      const entry = space.table.read(slot);
      if (level > 0) return use(frameOf(entry), `pid ${pid} has it as a page table`);
      const user = `pid ${pid} maps it at ${hex(page * PAGE_SIZE)}`;
      if (entry & PTE_V) use(frameOf(entry), user);
      resident += entry & PTE_V;
      const problem = checkEntry(space, page, entry);
      if (!problem) return;
      const place = `${entry & PTE_V ? "frame" : "slot"} ${frameOf(entry)}`;
      throw new KernelPanic(`${place}: ${user}, but ${problem}`);
    });
    if (resident !== space.table.residentPages) {
      throw new KernelPanic(
        `pid ${pid} counts ${space.table.residentPages} resident pages, but has ${resident}`,
      );
    }
  }
  let objectPages = 0;
  for (const object of checkObjects(spaces, named)) {
    objectPages += object.frames.size;
    for (const [index, frame] of object.frames) use(frame, `it is page ${index} of shared memory`);
  }
  checkCounts(memory, users);
  if (objectPages !== memory.objectPages) {
    throw new KernelPanic(
      `memory objects count ${memory.objectPages} pages, but have ${objectPages}`,
    );
  }
  checkTlb(memory, spaces);
}

function checkSizes(pid: number, space: AddressSpace): void {
  const found = { size: 0, dataSize: 0, lockedSize: 0 };
  for (const mapping of space.mappings) {
    const bytes = mapping.end - mapping.start;
    found.size += bytes;
    if (isData(mapping)) found.dataSize += bytes;
    if (hasFlag(mapping, VM_LOCKED)) found.lockedSize += bytes;
  }
  for (const name of ["size", "dataSize", "lockedSize"] as const) {
    if (space[name] === found[name]) continue;
    throw new KernelPanic(`pid ${pid} counts a ${name} of ${space[name]}, but has ${found[name]}`);
  }
}

function checkEntry(space: AddressSpace, page: number, entry: number): string | undefined {
  const mapping = space.mappings.at(page * PAGE_SIZE);
  if (!mapping) return "has no mapping there";
  if (entry & ~entryFlags(mapping) & PTE_RIGHTS) {
    return "with more rights than its mapping has";
  }
  const { shared, name } = mapping.region;
  if (shared) return showsObject(mapping, page, entry) ? undefined : `${name} has another there`;
  const aliased = entry & PTE_V && entry & PTE_W &&
    space.memory.frames.references(frameOf(entry)) > 1;
  return aliased ? "private and writable, while it has other users" : undefined;
}

function checkObjects(
  spaces: ReadonlyMap<number, AddressSpace>,
  named: readonly MemoryObject[],
): Iterable<MemoryObject> {
  const mapped = [...spaces.values()].flatMap((space) => [...space.mappings])
    .flatMap((mapping) => backingOf(mapping)?.object ?? []);
  const uses = Map.groupBy([...named, ...mapped], (object) => object);
  for (const [object, { length }] of uses) {
    if (object.users === length) continue;
    throw new KernelPanic(`a memory object counts ${object.users} users, but has ${length}`);
  }
  return uses.keys();
}

function checkCounts({ frames, ram }: PhysicalMemory, users: Map<number, string[]>): void {
  for (const [frame, list] of users) {
    const count = frames.references(frame);
    if (count === list.length) continue;
    const state = count === 0 ? "is free" : `has a count of ${count}`;
    throw new KernelPanic(`frame ${frame} ${state}, but ${list.join(", and ")}`);
  }
  const expectedFree = ram.frameCount - users.size;
  if (frames.freeCount === expectedFree) return;
  for (let frame = 0; frame < ram.frameCount; frame++) {
    if (frames.references(frame) === 0 || users.has(frame)) continue;
    throw new KernelPanic(`frame ${frame} is leaked: it is allocated, but nothing uses it`);
  }
  throw new KernelPanic(`the allocator counts ${frames.freeCount} free frames of ${expectedFree}`);
}

function checkTlb({ tlb }: PhysicalMemory, spaces: ReadonlyMap<number, AddressSpace>): void {
  const tables = new Map([...spaces.values()].map(({ table }) => [table.root, table]));
  for (const { root, page, entry } of tlb.contents()) {
    const table = tables.get(root);
    if (table?.read(table.walk(page)) === entry) continue;
    throw new KernelPanic(`the TLB has a stale entry for ${hex(page * PAGE_SIZE)}`);
  }
}
