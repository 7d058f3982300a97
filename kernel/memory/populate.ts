// Takes page faults ahead of time.

import { PAGE_SIZE, PROT_EXEC, PROT_WRITE } from "../../abi/mman.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { hasFlag, VM_LOCKONFAULT } from "../../mm/mapping.ts";
import type { Access } from "../../mm/mmu.ts";
import type { Range } from "../../mm/page_table.ts";
import { reach } from "../../mm/user_copy.ts";
import { untilHole } from "./ranges.ts";

/** Makes a mapped range ready for the accesses that it allows. Gives 0, `-EFAULT` or `-ENOMEM`. */
export function populate(space: AddressSpace, range: Range): number {
  return untilHole(space, range, (mapping, part) => {
    if (hasFlag(mapping, VM_LOCKONFAULT)) return 0;
    const { protection, region } = mapping;
    // A private page is copied now. A shared one is only read, which leaves its file's times alone.
    if (protection & PROT_WRITE && !region.shared) return touch(space, part, "store");
    return touch(space, part, protection === PROT_EXEC ? "fetch" : "load");
  });
}

/** Takes the faults that an access to each page of a range would, up to the first that fails. */
export function touch(space: AddressSpace, { start, end }: Range, access: Access): number {
  for (let address = start; address < end; address += PAGE_SIZE) {
    const physical = reach(space, address, access);
    if (physical < 0) return physical;
  }
  return 0;
}
