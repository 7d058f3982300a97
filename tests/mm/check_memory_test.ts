import { assertThrows } from "@std/assert";
import { KernelPanic, PAGE_SIZE } from "kernlet";
import { AddressSpace } from "../../mm/address_space.ts";
import { checkMemory } from "../../mm/check_memory.ts";
import { ANONYMOUS, VM_LOCKED } from "../../mm/mapping.ts";
import { PhysicalMemory } from "../../mm/physical_memory.ts";
import { Ram } from "../../mm/ram.ts";
import { page, READ_WRITE } from "../support/memory.ts";

for (const counter of ["size", "dataSize", "lockedSize"] as const) {
  Deno.test(`the invariant check finds a wrong ${counter}`, () => {
    const memory = new PhysicalMemory(new Ram(4));
    const space = AddressSpace.create(memory)!;
    const check = () => checkMemory(memory, new Map([[2, space]]), []);
    space.map({
      start: page(0),
      end: page(1),
      protection: READ_WRITE,
      region: ANONYMOUS,
      flags: VM_LOCKED,
    });
    check();
    space[counter] += PAGE_SIZE;
    assertThrows(check, KernelPanic, `counts a ${counter} of 8192, but has 4096`);
  });
}
