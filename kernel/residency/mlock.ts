// The calls that lock pages in RAM. Locks do not nest: one `munlock` undoes any number of them.

import { EAGAIN, EINVAL, ENOMEM, EPERM } from "../../abi/errno.ts";
import { MCL_CURRENT, MCL_FUTURE, MCL_ONFAULT, MLOCK_ONFAULT } from "../../abi/mman.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { VM_LOCKED, VM_LOCKS } from "../../mm/mapping.ts";
import { type Range, USER_END } from "../../mm/page_table.ts";
import { roundDown } from "../../mm/ram.ts";
import { lockLimit, whyNotLock } from "../memory/map_within_limits.ts";
import { populate } from "../memory/populate.ts";
import {
  acrossHoles,
  mappedBytes,
  pageAlign,
  type PartAction,
  untilHole,
} from "../memory/ranges.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { refuse } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";

const RANGE: [arg.Argument, arg.Argument] = [arg.address("address"), arg.size("length")];

const mlock = defineSyscall({
  name: "mlock",
  args: RANGE,
  transientErrors: [EAGAIN, ENOMEM],
  handler: (thread, address, length) => lock(thread, pagesOf(address, length), VM_LOCKED),
});

const mlock2 = defineSyscall({
  name: "mlock2",
  args: [...RANGE, arg.flags("flags", { MLOCK_ONFAULT })],
  transientErrors: [EAGAIN, ENOMEM],
  canMeet: (errno, [_address, _length, flags]) => errno === ENOMEM || flags === 0,
  handler(thread, address, length, flags): number {
    if (flags & ~MLOCK_ONFAULT) return -EINVAL;
    return lock(thread, pagesOf(address, length), flags ? VM_LOCKS : VM_LOCKED);
  },
});

const munlock = defineSyscall({
  name: "munlock",
  args: RANGE,
  handler: ({ space }, address, length) => setLocks(space, pagesOf(address, length), 0),
});

const mlockall = defineSyscall({
  name: "mlockall",
  args: [arg.flags("flags", { MCL_CURRENT, MCL_FUTURE, MCL_ONFAULT })],
  transientErrors: [ENOMEM],
  canMeet: (_errno, [flags]) => (flags & MCL_CURRENT) !== 0,
  handler(thread, flags): number {
    const { space } = thread;
    const when = flags & (MCL_CURRENT | MCL_FUTURE);
    if (when === 0 || flags & ~(when | MCL_ONFAULT)) return -EINVAL;
    if (lockLimit(thread) === 0) return refuse(thread, EPERM, "RLIMIT_MEMLOCK is 0");
    const overLimit = flags & MCL_CURRENT && whyNotLock(thread, space.size - space.lockedSize);
    if (overLimit) return refuse(thread, ENOMEM, overLimit);

    const locks = flags & MCL_ONFAULT ? VM_LOCKS : VM_LOCKED;
    space.futureFlags = flags & MCL_FUTURE ? locks : 0;
    if (!(flags & MCL_CURRENT)) return 0;
    setAllLocks(space, locks);
    // A mapping whose pages cannot be had, such as a guard, does not fail the call.
    for (const mapping of space.mappings) populate(space, mapping);
    return 0;
  },
});

const munlockall = defineSyscall({
  name: "munlockall",
  args: [],
  handler({ space }): number {
    space.futureFlags = 0;
    setAllLocks(space, 0);
    return 0;
  },
});

/** `mlock`, `mlock2`, `munlock`, `mlockall` and `munlockall`. */
export const lockSyscalls: readonly Syscall[] = [mlock, mlock2, munlock, mlockall, munlockall];

/** The whole pages that hold some bytes. */
function pagesOf(address: number, length: number): Range {
  const start = roundDown(address);
  return { start, end: start + pageAlign(length + (address - start)) };
}

function lock(thread: Thread, range: Range, locks: number): number {
  const { space } = thread;
  if (lockLimit(thread) === 0) return refuse(thread, EPERM, "RLIMIT_MEMLOCK is 0");
  const added = range.end - range.start - mappedBytes(space, range, VM_LOCKED);
  const overLimit = whyNotLock(thread, added);
  if (overLimit) return refuse(thread, ENOMEM, overLimit);
  const error = setLocks(space, range, locks);
  if (error) return error;
  // The range stays locked even if this fails. POSIX has its own names for the two failures.
  const failure = populate(space, range);
  return failure && (failure === -ENOMEM ? -EAGAIN : -ENOMEM);
}

function setLocks(space: AddressSpace, range: Range, locks: number): number {
  if (range.end >= 2 ** 64) return -EINVAL;
  return untilHole(space, range, withLocks(space, locks));
}

/** Whole mappings are never split, so this cannot fail. */
function setAllLocks(space: AddressSpace, locks: number): void {
  acrossHoles(space, { start: 0, end: USER_END }, withLocks(space, locks));
}

function withLocks(space: AddressSpace, locks: number): PartAction {
  return (mapping, { start, end }) =>
    space.setFlags(mapping, start, end, (mapping.flags ?? 0) & ~VM_LOCKS | locks);
}
