// The limits that every mapping is held to, when it is made and when it grows.

import { EAGAIN, ENOMEM } from "../../abi/errno.ts";
import { RLIMIT_AS, RLIMIT_DATA, RLIMIT_MEMLOCK } from "../../abi/resource.ts";
import { hasFlag, isData, type Mapping, VM_LOCKED } from "../../mm/mapping.ts";
import { isRoot } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import { refuse } from "../traps/refusal.ts";
import { populate } from "./populate.ts";
import { mappedBytes } from "./ranges.ts";
import { traceRemap } from "./touches.ts";

/** What to do besides mapping. */
export interface MapOptions {
  /** Whether the memory is promised, and so must be no more than all of RAM and swap. */
  readonly reserve?: boolean;
  /** Whether to bring its pages in now. A locked mapping's always are. */
  readonly populates?: boolean;
}

/** Maps a range, locked if `mlockall` has said so. Returns 0 or a negated errno. */
export function mapWithinLimits(
  thread: Thread,
  mapping: Mapping,
  { reserve, populates }: MapOptions = {},
): number {
  const { space } = thread;
  const { start, end } = mapping;
  if (space.futureFlags) mapping.flags = (mapping.flags ?? 0) | space.futureFlags;
  const isLocked = hasFlag(mapping, VM_LOCKED);
  const overLockLimit = isLocked && whyNotLock(thread, end - start);
  if (overLockLimit) return refuse(thread, EAGAIN, overLockLimit);
  const overLimit = (reserve && whyNotReserve(thread, end - start)) ||
    whyNotAdd(thread, mapping, end - start - mappedBytes(space, mapping));
  if (overLimit) return refuse(thread, ENOMEM, overLimit);
  traceRemap(thread, mapping);
  if (space.map(mapping) < 0) return refuseForTooMany(thread);
  // As in Linux, pages that cannot be had now are simply left for later.
  if (isLocked || populates) populate(space, { start, end });
  return 0;
}

/** Why `RLIMIT_AS` or `RLIMIT_DATA` forbids more bytes of a mapping like this one, if either does. */
export function whyNotAdd(
  { space, rlimits }: Thread,
  mapping: Mapping,
  bytes: number,
): string | undefined {
  return whyOver("RLIMIT_AS", rlimits[RLIMIT_AS].cur, space.size + bytes) ??
    (isData(mapping)
      ? whyOver("RLIMIT_DATA", rlimits[RLIMIT_DATA].cur, space.dataSize + bytes)
      : undefined);
}

/** Like Linux's default, this overcommits, but will not promise more than all of RAM and swap at once. */
export function whyNotReserve({ kernel }: Thread, bytes: number): string | undefined {
  const { pager, capacity } = kernel.memory;
  return whyOver(`the machine's RAM${pager ? " with its swap" : ""}`, capacity, bytes);
}

/** Why `RLIMIT_MEMLOCK` forbids locking more bytes, if it does. */
export function whyNotLock(thread: Thread, bytes: number): string | undefined {
  return whyOver("RLIMIT_MEMLOCK", lockLimit(thread), thread.space.lockedSize + bytes);
}

/** How many bytes a thread may have locked. */
export function lockLimit({ credentials, rlimits }: Thread): number {
  return isRoot(credentials) ? Infinity : rlimits[RLIMIT_MEMLOCK].cur;
}

/** Why a limit is too low, if it is. */
export function whyOver(name: string, limit: number, needed: number): string | undefined {
  return needed > limit ? `${name} is ${limit} bytes, and ${needed} are needed` : undefined;
}

/** Fails because `AddressSpace.hasRoomFor` has. */
export function refuseForTooMany(thread: Thread): number {
  const { length } = thread.space.mappings;
  return refuse(thread, ENOMEM, `the process has ${length} mappings, and no room for more`);
}
