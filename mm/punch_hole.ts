import { PAGE_SIZE } from "../abi/mman.ts";
import type { AddressSpace } from "./address_space.ts";
import { type Backing, backingOf } from "./mapping.ts";
import type { MemoryObject } from "./memory_object.ts";
import type { Range } from "./page_table.ts";
import type { PhysicalMemory } from "./physical_memory.ts";
import { frameOf } from "./pte.ts";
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
      else unmapOwnFrames(space, backing, { start: from, end: to });
    }
  }
  object.drop(first / PAGE_SIZE, last / PAGE_SIZE);
  for (const index of new Set([start, end].map((offset) => Math.floor(offset / PAGE_SIZE)))) {
    const frame = object.frames.get(index);
    if (frame === undefined) continue;
    const base = index * PAGE_SIZE;
    kernel.memory.ram.toChange(frame, 0, PAGE_SIZE).fill(0, Math.max(0, start - base), end - base);
  }
}

function unmapOwnFrames(
  { table, memory }: AddressSpace,
  { object, base }: Backing,
  { start, end }: Range,
): void {
  table.visit(start, end, (slot, page, level) => {
    const frame = frameOf(table.read(slot));
    if (level > 0 || frame !== object.frames.get(page - base / PAGE_SIZE)) return;
    memory.frames.release(frame);
    table.update(slot, page, 0);
  });
}
