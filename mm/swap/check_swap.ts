// The invariants of swap. It finds each page's users from the page tables and the memory objects,
// and holds the reverse map and the slots against that.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import type { AddressSpace } from "../address_space.ts";
import { NO_FRAME } from "../frame_allocator.ts";
import type { MemoryObject } from "../memory_object.ts";
import { USER_END } from "../page_table.ts";
import { KernelPanic } from "../panic.ts";
import { frameOf, PTE_SHARED, PTE_V, PTE_W } from "../pte.ts";
import type { Ram } from "../ram.ts";
import { NO_COPY, type Page } from "./page.ts";
import type { ReverseMap } from "./reverse_map.ts";
import type { SwapArea } from "./swap_area.ts";
import type { Swapper } from "./swapper.ts";

/** Panics unless every page is in one place, all its users say which, and no slot is lost. */
export function checkSwap(
  { reverseMap: map, slots, terms }: Swapper,
  ram: Ram,
  spaces: Iterable<AddressSpace>,
  objects: Iterable<MemoryObject>,
): void {
  const users = countUsers(map, spaces, objects);
  const known = new Set([...map.frames].map((frame) => map.pages[frame]!));
  slots.pages.forEach((page, slot) => {
    if (page && page.slot !== slot) fail(page, `has slot ${slot} too`);
    if (page) known.add(page);
  });
  for (const page of known) checkPage(page, users.get(page) ?? 0, slots, ram);

  const taken = slots.pages.filter(Boolean).length;
  if (slots.free !== slots.total - taken) {
    throw new KernelPanic(`swap counts ${slots.free} free slots of ${slots.total - taken}`);
  }
  if (map.frames.size > terms.resident) {
    throw new KernelPanic(
      `${map.frames.size} pages are resident, but only ${terms.resident} may be`,
    );
  }
}

function countUsers(
  map: ReverseMap,
  spaces: Iterable<AddressSpace>,
  objects: Iterable<MemoryObject>,
): Map<Page, number> {
  const users = new Map<Page, number>();
  const use = (page: Page, saysInRam: boolean): void => {
    if (saysInRam !== (page.frame !== NO_FRAME)) fail(page, "has a user that looks for it in swap");
    users.set(page, (users.get(page) ?? 0) + 1);
  };
  for (const { table } of spaces) {
    table.visit(0, USER_END, (at, number, level) => {
      if (level > 0) return;
      const entry = table.read(at);
      const page = map.pageOf(entry);
      if (!page?.mappers.has(at) || map.byEntry.get(at) !== page) {
        const place = `${entry & PTE_V ? "frame" : "slot"} ${frameOf(entry)}`;
        throw new KernelPanic(
          `the reverse map lacks the entry for ${hex(number * PAGE_SIZE)}, which says ${place}`,
        );
      }
      if (entry & PTE_W && !(entry & PTE_SHARED) && page.userCount > 1) {
        fail(page, "is private and writable, while it has other users");
      }
      use(page, (entry & PTE_V) !== 0);
    });
  }
  for (const object of objects) {
    for (const index of object.indexes()) {
      const page = map.pageIn(object, index);
      if (page?.owner?.object === object && page.owner.index === index) {
        use(page, object.frames.has(index));
      } else if (page || object.swapped.has(index)) {
        throw new KernelPanic(`the reverse map lacks page ${index} of a memory object`);
      }
    }
  }
  return users;
}

function checkPage(page: Page, users: number, slots: SwapArea, ram: Ram): void {
  if (users === 0) fail(page, "is leaked: nothing uses it");
  if (users !== page.userCount) fail(page, `counts ${page.userCount} users, but has ${users}`);
  if (page.pins > 0) fail(page, "has been left pinned");
  const isInRam = page.frame !== NO_FRAME;
  if (slots.cache.has(page) !== (isInRam && page.slot !== NO_COPY)) {
    fail(page, "and the swap cache disagree");
  }
  if (!isInRam || page.isDirty) return;
  if (!areEqual(ram.inFrame(page.frame, 0, PAGE_SIZE), slots.bytesIn(page.slot))) {
    fail(page, `counts as clean, but differs from its copy in slot ${page.slot}`);
  }
}

function areEqual(one: Uint8Array, other: Uint8Array): boolean {
  const [ones, others] = [one, other].map(({ buffer, byteOffset }) =>
    new Int32Array(buffer, byteOffset, PAGE_SIZE / 4)
  );
  for (let index = 0; index < ones.length; index++) if (ones[index] !== others[index]) return false;
  return true;
}

function fail({ frame, slot }: Page, problem: string): never {
  const place = frame === NO_FRAME ? `slot ${slot}` : `frame ${frame}`;
  throw new KernelPanic(`the page in ${place} ${problem}`);
}
