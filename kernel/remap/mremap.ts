// mremap: shrink a mapping, grow it where it is, or move it. It checks in the order of Linux 6.18.

import { EAGAIN, EFAULT, EINVAL, ENOMEM, EPERM } from "../../abi/errno.ts";
import { MREMAP_DONTUNMAP, MREMAP_FIXED, MREMAP_MAYMOVE, PAGE_SIZE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import { type AddressSpace, USER_START } from "../../mm/address_space.ts";
import { hasFlag, isData, type Mapping, VM_LOCKED, VM_LOCKS } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import { roundUp } from "../../mm/ram.ts";
import {
  refuseForTooMany,
  whyNotAdd,
  whyNotLock,
  whyNotReserve,
} from "../memory/map_within_limits.ts";
import { OUTSIDE_USER_SPACE, placeNear, refuseUnaligned, whyTaken } from "../memory/placement.ts";
import { populate } from "../memory/populate.ts";
import { pageAlign } from "../memory/ranges.ts";
import { touchLayout, traceRemap } from "../memory/touches.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { refuse } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { moveMapping } from "./move_mapping.ts";

/** One call's arguments, with the lengths in whole pages. */
interface Request {
  readonly start: number;
  readonly oldLength: number;
  readonly newLength: number;
  readonly flags: number;
  readonly target: number;
}

/** With either of these, the caller gives a target and the mapping always moves. */
const MUST_MOVE = MREMAP_FIXED | MREMAP_DONTUNMAP;
/** The most mappings that a move adds: the new one, and a cut at each end of the old and of the new. */
const MAPPINGS_ADDED = 5;

/** Resizes or moves a mapping, and returns its address. */
export const mremap: Syscall = defineSyscall({
  name: "mremap",
  args: [
    arg.address("address"),
    arg.size("oldLength"),
    arg.size("newLength"),
    arg.flags("flags", { MREMAP_MAYMOVE, MREMAP_FIXED, MREMAP_DONTUNMAP }),
    arg.address("target"),
  ],
  returns: "address",
  transientErrors: [ENOMEM],
  canMeet: (_errno, [_address, oldLength, newLength, flags]) =>
    roundUp(newLength) > roundUp(oldLength) || (flags & MUST_MOVE) !== 0,
  touches: touchLayout,
  handler(thread, start, oldSize, newSize, flags, target): number {
    const [oldLength, newLength] = [pageAlign(oldSize), pageAlign(newSize)];
    const request = { start, oldLength, newLength, flags, target };
    const error = checkArguments(thread, request);
    if (error) return error;
    const onlyMoves = flags & MREMAP_FIXED && oldLength === newLength;
    return onlyMoves ? moveEach(thread, request) : remap(thread, request);
  },
});

function checkArguments(thread: Thread, request: Request): number {
  const { start, oldLength, newLength, flags, target } = request;
  const invalid = (reason: string): number => refuse(thread, EINVAL, reason);
  if (flags & ~(MREMAP_MAYMOVE | MUST_MOVE)) return invalid("a flag is unknown");
  if (start % PAGE_SIZE !== 0) return refuseUnaligned(thread, "the address");
  if (newLength === 0) return invalid("the new length is 0");
  if (newLength > USER_END) return invalid("the new length is more than all of user space");
  if (!(flags & MUST_MOVE)) return 0;

  if (target + newLength > USER_END) return invalid(OUTSIDE_USER_SPACE);
  if (target % PAGE_SIZE !== 0) return refuseUnaligned(thread, "the new address");
  if (!(flags & MREMAP_MAYMOVE)) return invalid("a move needs MREMAP_MAYMOVE");
  if (flags & MREMAP_DONTUNMAP && oldLength !== newLength) {
    return invalid("MREMAP_DONTUNMAP cannot change the length");
  }
  if (target < (start + oldLength) % 2 ** 64 && start < target + newLength) {
    return invalid("the old range and the new overlap");
  }
  return 0;
}

/** A move to a fixed place, at the same length, may take several mappings and the holes between. */
function moveEach(thread: Thread, request: Request): number {
  const { mappings } = thread.space;
  const end = request.start + request.oldLength;
  if (!mappings.at(request.start)) return refuseUnmapped(thread, request.start);
  for (let address = request.start; address < end;) {
    const mapping = mappings.atOrAbove(address);
    if (!mapping || mapping.start >= end) break;
    const start = Math.max(address, mapping.start);
    const length = Math.min(end, mapping.end) - start;
    if (mapping.region.watcher && length < request.oldLength) {
      return refuse(thread, EFAULT, `the range holds more than ${mapping.region.name}`);
    }
    const target = request.target + start - request.start;
    const result = remap(thread, {
      ...request,
      start,
      oldLength: length,
      newLength: length,
      target,
    });
    if (result < 0) return result;
    address = start + length;
  }
  return request.target;
}

/** Resizes or moves all or part of one mapping. */
function remap(thread: Thread, request: Request): number {
  const { space } = thread;
  const { start, oldLength, newLength, flags } = request;
  const mapping = space.mappings.at(start);
  if (!mapping) return refuseUnmapped(thread, start);
  if (newLength <= oldLength && !(flags & MUST_MOVE)) return cutTail(thread, request) || start;
  const error = checkSource(thread, mapping, request);
  if (error) return error;

  const isLocked = hasFlag(mapping, VM_LOCKED);
  const result = flags & MUST_MOVE ? moveTo(thread, request) : grow(thread, mapping, request);
  if (result >= 0 && isLocked) {
    populate(space, { start: result + oldLength, end: result + newLength });
  }
  return result;
}

function checkSource(thread: Thread, mapping: Mapping, request: Request): number {
  const { start, oldLength, newLength } = request;
  const { region, end } = mapping;
  // An old length of 0 asks for a second view of the same memory.
  if (oldLength === 0 && !region.shared) {
    return refuse(thread, EINVAL, "an old length of 0 needs a shared mapping");
  }
  if (start + Math.min(oldLength, newLength) > end) {
    return refuse(thread, EFAULT, `the old range passes the end of ${region.name}, at ${hex(end)}`);
  }
  const growth = newLength - oldLength;
  if (growth <= 0) return 0;
  const overLockLimit = hasFlag(mapping, VM_LOCKED) && whyNotLock(thread, growth);
  if (overLockLimit) return refuse(thread, EAGAIN, overLockLimit);
  const overLimit = whyNotAdd(thread, mapping, growth) ??
    (isData(mapping) && whyNotReserve(thread, growth));
  return overLimit ? refuse(thread, ENOMEM, overLimit) : 0;
}

/** Unmaps what lies between the new length and the old, whichever mappings that is in. */
function cutTail(thread: Thread, { start, oldLength, newLength }: Request): number {
  if (newLength >= oldLength) return 0;
  if (start + oldLength > USER_END) return refuse(thread, EINVAL, OUTSIDE_USER_SPACE);
  traceRemap(thread, { start: start + newLength, end: start + oldLength });
  return thread.space.unmap(start + newLength, start + oldLength) && refuseForTooMany(thread);
}

function grow(thread: Thread, mapping: Mapping, request: Request): number {
  const { space } = thread;
  const { start, oldLength, newLength, flags } = request;
  const end = start + newLength;
  const obstacle = end > USER_END ? OUTSIDE_USER_SPACE : whyTaken(space, start + oldLength, end);
  if (!obstacle) {
    traceRemap(thread, { start: start + oldLength, end });
    space.extend(mapping, { end });
    return start;
  }
  if (!(flags & MREMAP_MAYMOVE)) {
    return refuse(thread, ENOMEM, `${obstacle}, and MREMAP_MAYMOVE is not set`);
  }
  return moveTo(thread, { ...request, target: 0 });
}

function moveTo(thread: Thread, request: Request): number {
  const { space } = thread;
  const { start, oldLength, newLength, flags, target } = request;
  if (!space.hasRoomFor(MAPPINGS_ADDED)) return refuseForTooMany(thread);
  // As in Linux, what was at the target is gone even if the move then fails.
  if (flags & MREMAP_FIXED) {
    traceRemap(thread, { start: target, end: target + newLength });
    space.unmap(target, target + newLength);
  }
  const mapping = space.mappings.at(start);
  if (!mapping) return refuseUnmapped(thread, start);
  const error = cutTail(thread, request);
  if (error) return error;
  const keepsOld = (flags & MREMAP_DONTUNMAP) !== 0;
  const overLimit = keepsOld && whyNotAdd(thread, mapping, newLength);
  if (overLimit) return refuse(thread, ENOMEM, overLimit);

  const to = flags & MREMAP_FIXED ? target : placeNear(thread, target, newLength);
  if (to < 0) return to;
  if (to < USER_START) return refuse(thread, EPERM, OUTSIDE_USER_SPACE);
  const old = { start, end: start + Math.min(oldLength, newLength) };
  traceRemap(thread, old);
  traceRemap(thread, { start: to, end: to + newLength });
  if (!moveMapping(space, old, { start: to, end: to + newLength })) {
    return refuse(thread, ENOMEM, "RAM has no room for the page tables");
  }
  if (keepsOld) unlock(space, space.mappings.at(start)!);
  else if (oldLength > 0) space.unmap(old.start, old.end);
  return to;
}

/** The lock goes with the pages. Linux takes it from all of the mapping that they have left. */
function unlock(space: AddressSpace, mapping: Mapping): void {
  space.setFlags(mapping, mapping.start, mapping.end, (mapping.flags ?? 0) & ~VM_LOCKS);
}

function refuseUnmapped(thread: Thread, address: number): number {
  return refuse(thread, EFAULT, `nothing is mapped at ${hex(address)}`);
}
