// Sv39 tables in RAM, the TLB, and the MMU that reads both.

import { assertEquals } from "@std/assert";
import { PAGE_SIZE } from "kernlet";
import { type Access, FAULT, Mmu, type PageFault } from "../../mm/mmu.ts";
import { PageTable } from "../../mm/page_table.ts";
import { PhysicalMemory } from "../../mm/physical_memory.ts";
import { Ram } from "../../mm/ram.ts";
import { makeEntry, PTE_R, PTE_U, PTE_W, PTE_X } from "../../mm/pte.ts";

/** Indexes 3, 5 and 7, from the root down. */
const PAGE = (3 << 18) | (5 << 9) | 7;
const ADDRESS = PAGE * PAGE_SIZE + 0x123;

function mapOnePage(flags: number, memory = new PhysicalMemory(new Ram(16))) {
  const table = PageTable.create(memory)!;
  const slot = table.walk(PAGE, true);
  const frame = memory.allocateZeroed();
  table.update(slot, PAGE, makeEntry(frame, flags));
  const physical = frame * PAGE_SIZE + 0x123;
  return { memory, table, slot, frame, physical, mmu: new Mmu(memory, table) };
}

Deno.test("the tables in RAM have the hardware's Sv39 format", () => {
  const { memory, table, frame } = mapOnePage(PTE_R | PTE_W | PTE_U);
  let next = BigInt(table.root);
  const flags = [3, 5, 7].map((index) => {
    const entry = memory.ram.view.getBigUint64(Number(next) * 4096 + index * 8, true);
    next = entry >> 10n;
    return entry & 0x3ffn;
  });
  assertEquals([flags, next], [[0b1n, 0b1n, 0b10111n], BigInt(frame)]);
});

Deno.test("a load sets A, a store sets D too, and a refused access sets neither", () => {
  const { table, slot, mmu, physical } = mapOnePage(PTE_R | PTE_W | PTE_U);
  const after = (access: Access) => [mmu.translate(ADDRESS, access), table.read(slot) & 0xc0];
  assertEquals(after("fetch"), [FAULT, 0]);
  assertEquals(after("load"), [physical, 0x40]);
  assertEquals(after("store"), [physical, 0xc0]);
});

Deno.test("a fault says its address, access and cause", () => {
  const cases: [number, PageFault][] = [
    [PTE_R | PTE_U, { address: ADDRESS, access: "store", cause: "no W bit" }],
    [PTE_R | PTE_U, { address: ADDRESS, access: "fetch", cause: "no X bit" }],
    [PTE_X | PTE_U, { address: ADDRESS, access: "load", cause: "no R bit" }],
    [PTE_R, { address: ADDRESS, access: "load", cause: "no U bit" }],
    [PTE_R | PTE_U, { address: ADDRESS + PAGE_SIZE, access: "load", cause: "not present" }],
    [PTE_R | PTE_U, { address: 0, access: "load", cause: "not present" }],
    [PTE_R | PTE_U, { address: ADDRESS + 2 ** 39, access: "load", cause: "not a user address" }],
  ];
  for (const [flags, fault] of cases) {
    const { mmu } = mapOnePage(flags);
    assertEquals(mmu.translate(fault.address, fault.access), FAULT);
    assertEquals(mmu.diagnose(fault.address, fault.access), fault);
  }
});

Deno.test("the TLB answers without the table, until it is invalidated", () => {
  const { memory, table, slot, mmu, physical } = mapOnePage(PTE_R | PTE_U);
  mmu.translate(ADDRESS, "load");
  memory.ram.view.setBigUint64(slot, 0n);
  assertEquals(mmu.translate(ADDRESS, "load"), physical);
  memory.tlb.invalidate(table.root, PAGE);
  assertEquals(mmu.translate(ADDRESS, "load"), FAULT);
});

Deno.test("changing an entry invalidates its translation", () => {
  const { table, slot, frame, mmu } = mapOnePage(PTE_R | PTE_W | PTE_U);
  mmu.translate(ADDRESS, "store");
  table.update(slot, PAGE, makeEntry(frame, PTE_R | PTE_U));
  assertEquals(mmu.translate(ADDRESS, "store"), FAULT);
});

Deno.test("two tables share the TLB, and not their translations", () => {
  const one = mapOnePage(PTE_R | PTE_U);
  const other = mapOnePage(PTE_R | PTE_U, one.memory);
  for (const { mmu, physical } of [one, other, one]) {
    assertEquals(mmu.translate(ADDRESS, "load"), physical);
  }
});

Deno.test("a destroyed table leaves no frame and no translation behind", () => {
  const { memory, table, mmu } = mapOnePage(PTE_R | PTE_U);
  mmu.translate(ADDRESS, "load");
  table.destroy();
  assertEquals([memory.frames.freeCount, [...memory.tlb.contents()]], [16, []]);
});
