import { PAGE_SIZE } from "../abi/mman.ts";
import type { AddressSpace } from "./address_space.ts";
import { backingOf, type Mapping, showsObject } from "./mapping.ts";
import type { MemoryObject } from "./memory_object.ts";
import type { PageTable, Range } from "./page_table.ts";
import type { PhysicalMemory } from "./physical_memory.ts";
import { roundDown, roundUp } from "./ram.ts";

/**
 * Makes a memory object's bytes from `start` up to `end` read as zeros. The whole pages among them
 * lose their frames, also in every mapping. Private copies of them go only if the object is cut.
 */
export function punchHole(
  kernel: { readonly memory: PhysicalMemory; addressSpaces(): Iterable<AddressSpace> },
  object: MemoryObject,
  { start, end }: Range,
): void {
  const [first, last] = [roundUp(start), end === Infinity ? end : roundDown(end)];
  for (const space of kernel.addressSpaces()) {
    for (const mapping of space.mappings) {
      const backing = backingOf(mapping);
      if (backing?.object !== object) continue;
      const from = Math.max(mapping.start, backing.base + first);
      const to = Math.min(mapping.end, backing.base + last);
      if (from >= to) continue;
      if (end === Infinity) space.table.clear(from, to);
      else unmapOwnPages(space.table, { ...mapping, start: from, end: to });
    }
  }
  object.drop(first / PAGE_SIZE, last / PAGE_SIZE);
  for (const index of new Set([start, end].map((offset) => Math.floor(offset / PAGE_SIZE)))) {
    const base = index * PAGE_SIZE;
    // A page in swap is changed where it is, so that this cannot fail.
    const bytes = object.frames.has(index)
      ? kernel.memory.ram.toChange(object.frameAt(index, "store"), 0, PAGE_SIZE)
      : object.swapped.has(index)
      ? object.peek(index)
      : undefined;
    bytes?.fill(0, Math.max(0, start - base), end - base);
  }
}

function unmapOwnPages(table: PageTable, mapping: Mapping): void {
  table.visit(mapping.start, mapping.end, (slot, page, level) => {
    if (level === 0 && showsObject(mapping, page, table.read(slot))) table.remove(slot, page);
  });
}
