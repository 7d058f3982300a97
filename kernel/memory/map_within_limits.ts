// The checks that every new mapping passes.

import { ENOMEM } from "../../abi/errno.ts";
import { RLIMIT_AS, RLIMIT_DATA } from "../../abi/resource.ts";
import { isData } from "../../mm/address_space.ts";
import type { Mapping } from "../../mm/mapping.ts";
import type { Thread } from "../process/thread.ts";

/** Whether `RLIMIT_AS` and `RLIMIT_DATA` allow a mapping, given what it would replace. */
export function mayMap({ space, rlimits }: Thread, mapping: Mapping): boolean {
  const { start, end } = mapping;
  let growth = end - start;
  for (const old of space.mappings.overlapping(start, end)) {
    growth -= Math.min(end, old.end) - Math.max(start, old.start);
  }
  if (space.size + growth > rlimits[RLIMIT_AS].cur) return false;
  return !isData(mapping) || space.dataSize + growth <= rlimits[RLIMIT_DATA].cur;
}

/** Like Linux's default, this overcommits, but will not `reserve` more than all of RAM at once. */
export function mapWithinLimits(thread: Thread, mapping: Mapping, reserve: boolean): number {
  if (reserve && mapping.end - mapping.start > thread.kernel.memory.ram.bytes.length) {
    return -ENOMEM;
  }
  return mayMap(thread, mapping) ? thread.space.map(mapping) : -ENOMEM;
}
