// Resource limits: their defaults, and the check that every new mapping passes.

import {
  RLIM_INFINITY,
  RLIMIT_AS,
  RLIMIT_DATA,
  RLIMIT_MEMLOCK,
  RLIMIT_NOFILE,
  RLIMIT_NPROC,
  RLIMIT_SIGPENDING,
  RLIMIT_STACK,
} from "../../abi/resource.ts";
import type { Rlimit } from "../../abi/structs.ts";
import { isData } from "../../mm/address_space.ts";
import type { Mapping } from "../../mm/mapping.ts";
import type { Process } from "./process.ts";

/** The size of a binary's stack. */
export const STACK_SIZE: number = 8 * 2 ** 20;
const RESOURCES = 16;
const FINITE_DEFAULTS: Readonly<Record<number, number>> = {
  [RLIMIT_NPROC]: 8192,
  [RLIMIT_NOFILE]: 1024,
  [RLIMIT_MEMLOCK]: 8 * 2 ** 20,
  [RLIMIT_SIGPENDING]: 1024,
};

/** The first process's limits, by resource number. */
export const DEFAULT_RLIMITS: readonly Rlimit[] = Array.from(
  { length: RESOURCES },
  (_, resource) => {
    const limit = FINITE_DEFAULTS[resource] ?? RLIM_INFINITY;
    return { cur: resource === RLIMIT_STACK ? STACK_SIZE : limit, max: limit };
  },
);

/** Whether `RLIMIT_AS` and `RLIMIT_DATA` allow a mapping, given what it would replace. */
export function mayMap({ space, rlimits }: Process, mapping: Mapping): boolean {
  const { start, end } = mapping;
  let growth = end - start;
  for (const old of space.mappings.overlapping(start, end)) {
    growth -= Math.min(end, old.end) - Math.max(start, old.start);
  }
  if (space.size + growth > rlimits[RLIMIT_AS].cur) return false;
  return !isData(mapping) || space.dataSize + growth <= rlimits[RLIMIT_DATA].cur;
}
