// The resource limits that a first process starts with.

import {
  RLIM_INFINITY,
  RLIMIT_MEMLOCK,
  RLIMIT_MSGQUEUE,
  RLIMIT_NICE,
  RLIMIT_NOFILE,
  RLIMIT_NPROC,
  RLIMIT_RTPRIO,
  RLIMIT_SIGPENDING,
  RLIMIT_STACK,
} from "../../abi/resource.ts";
import type { Rlimit } from "../../abi/structs.ts";

/** The size of a binary's stack. */
export const STACK_SIZE: number = 8 * 2 ** 20;
const RESOURCES = 16;
const FINITE_DEFAULTS: Readonly<Record<number, number>> = {
  [RLIMIT_NPROC]: 8192,
  [RLIMIT_NOFILE]: 1024,
  [RLIMIT_MEMLOCK]: 8 * 2 ** 20,
  [RLIMIT_SIGPENDING]: 1024,
  [RLIMIT_MSGQUEUE]: 819_200,
  [RLIMIT_NICE]: 0,
  [RLIMIT_RTPRIO]: 0,
};

/** The first process's limits, by resource number. */
export const DEFAULT_RLIMITS: readonly Rlimit[] = Array.from(
  { length: RESOURCES },
  (_, resource) => {
    const limit = FINITE_DEFAULTS[resource] ?? RLIM_INFINITY;
    return { cur: resource === RLIMIT_STACK ? STACK_SIZE : limit, max: limit };
  },
);
