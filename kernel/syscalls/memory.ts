// The calls that shape an address space. They check their arguments in Linux's order.

import { EBADF, EEXIST, EINVAL, ENODEV, ENOMEM, ENOSYS, EPERM } from "../../abi/errno.ts";
import {
  MAP_ANONYMOUS,
  MAP_FIXED,
  MAP_FIXED_NOREPLACE,
  MAP_GROWSDOWN,
  MAP_HUGETLB,
  MAP_LOCKED,
  MAP_NORESERVE,
  MAP_POPULATE,
  MAP_PRIVATE,
  MAP_SHARED,
  MAP_TYPE,
  PAGE_SIZE,
  PROT_EXEC,
  PROT_NONE,
  PROT_READ,
  PROT_SEM,
  PROT_WRITE,
} from "../../abi/mman.ts";
import { RLIMIT_DATA } from "../../abi/resource.ts";
import { type AddressSpace, isData, USER_START } from "../../mm/address_space.ts";
import { ANONYMOUS, HEAP, type Mapping, PROT_ALL } from "../../mm/mapping.ts";
import { MemoryObject } from "../../mm/memory_object.ts";
import { USER_END } from "../../mm/page_table.ts";
import { roundDown, roundUp } from "../../mm/ram.ts";
import { reach } from "../../mm/user_copy.ts";
import * as arg from "../arguments.ts";
import type { Process } from "../process.ts";
import { mayMap } from "../rlimits.ts";
import { defineSyscall, type Syscall } from "../syscall.ts";

const PROTECTION = arg.flags("protection", { PROT_NONE, PROT_READ, PROT_WRITE, PROT_EXEC });
const MAP_FLAGS = arg.flags("flags", {
  MAP_SHARED,
  MAP_PRIVATE,
  MAP_FIXED,
  MAP_ANONYMOUS,
  MAP_GROWSDOWN,
  MAP_LOCKED,
  MAP_NORESERVE,
  MAP_POPULATE,
  MAP_HUGETLB,
  MAP_FIXED_NOREPLACE,
});

const mmap = defineSyscall({
  name: "mmap",
  args: [
    arg.address("address"),
    arg.size("length"),
    PROTECTION,
    MAP_FLAGS,
    arg.int("descriptor"),
    arg.address("offset"),
  ],
  returns: "address",
  transientErrors: [ENOMEM],
  handler(process, address, size, protection, flags, descriptor, offset): number {
    const { space } = process;
    if (offset % PAGE_SIZE !== 0) return -EINVAL;
    if (!(flags & MAP_ANONYMOUS)) return descriptor === 1 || descriptor === 2 ? -ENODEV : -EBADF;
    if (size === 0) return -EINVAL;
    // Linux answers the same when no huge pages are set aside.
    if (flags & MAP_HUGETLB) return -ENOMEM;
    const length = roundUp(size);
    const start = place(space, address, length, flags);
    if (start < 0) return start;
    const type = flags & MAP_TYPE;
    if (type !== MAP_SHARED && type !== MAP_PRIVATE) return -EINVAL;
    if (flags & MAP_GROWSDOWN && type === MAP_SHARED) return -EINVAL;
    if (flags & (MAP_GROWSDOWN | MAP_LOCKED)) return -ENOSYS;

    const shared = type === MAP_SHARED
      ? { object: new MemoryObject(space.memory), base: start }
      : undefined;
    const region = shared
      ? { name: "shared anonymous memory", maxProtection: PROT_ALL, shared }
      : ANONYMOUS;
    const mapping = { start, end: start + length, protection: protection & PROT_ALL, region };
    const error = mapWithinLimits(process, mapping, !(flags & MAP_NORESERVE));
    shared?.object.release();
    if (!error && flags & MAP_POPULATE) populate(space, start, start + length);
    return error || start;
  },
});

/** Where a new mapping goes, or a negated errno. */
function place(space: AddressSpace, address: number, length: number, flags: number): number {
  if (flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) {
    if (address + length > USER_END) return -ENOMEM;
    if (address % PAGE_SIZE !== 0) return -EINVAL;
    if (address < USER_START) return -EPERM;
    return flags & MAP_FIXED_NOREPLACE && !space.isFree(address, address + length)
      ? -EEXIST
      : address;
  }
  const hint = Math.max(roundDown(address), USER_START);
  const usable = address >= PAGE_SIZE && hint + length <= USER_END &&
    space.isFree(hint, hint + length);
  return usable ? hint : space.pickAddress(length) ?? -ENOMEM;
}

/** Like Linux's default, this overcommits, but refuses one request that all of RAM cannot hold. */
function mapWithinLimits(process: Process, mapping: Mapping, reserve: boolean): number {
  const needsRam = reserve && (mapping.region.shared || isData(mapping));
  if (needsRam && mapping.end - mapping.start > process.kernel.memory.ram.bytes.length) {
    return -ENOMEM;
  }
  return mayMap(process, mapping) ? process.space.map(mapping) : -ENOMEM;
}

/** As in Linux, pages that cannot be had now are simply left for later. */
function populate(space: AddressSpace, start: number, end: number): void {
  for (let address = start; address < end; address += PAGE_SIZE) {
    if (reach(space, address, "load") < 0) return;
  }
}

const munmap = defineSyscall({
  name: "munmap",
  args: [arg.address("address"), arg.size("length")],
  handler({ space }, start, length): number {
    if (start % PAGE_SIZE !== 0 || length === 0 || start + length > USER_END) return -EINVAL;
    return space.unmap(start, start + roundUp(length));
  },
});

const mprotect = defineSyscall({
  name: "mprotect",
  args: [arg.address("address"), arg.size("length"), PROTECTION],
  transientErrors: [ENOMEM],
  handler({ space, rlimits }, start, length, requested): number {
    if (start % PAGE_SIZE !== 0) return -EINVAL;
    if (length === 0) return 0;
    const end = start + roundUp(length);
    if (end >= 2 ** 64) return -ENOMEM;
    if (requested & ~(PROT_ALL | PROT_SEM)) return -EINVAL;
    const protection = requested & PROT_ALL;
    // One mapping at a time, so a failure leaves the earlier ones changed, as Linux does.
    for (let address = start; address < end;) {
      const mapping = space.mappings.at(address);
      if (!mapping) return -ENOMEM;
      const stop = Math.min(end, mapping.end);
      const becomesData = !isData(mapping) && isData({ ...mapping, protection });
      if (becomesData && space.dataSize + stop - address > rlimits[RLIMIT_DATA].cur) return -ENOMEM;
      const error = space.protect(mapping, address, stop, protection);
      if (error) return error;
      address = stop;
    }
    return 0;
  },
});

const brk = defineSyscall({
  name: "brk",
  args: [arg.address("address")],
  returns: "address",
  // The raw call has no errors: it returns the break, moved or not.
  handler(process, requested): number {
    const { heap } = process.space;
    const inRange = requested >= heap.start && requested < USER_END;
    if (inRange && resizeHeap(process, roundUp(heap.end), roundUp(requested)) === 0) {
      heap.end = requested;
    }
    return heap.end;
  },
});

function resizeHeap(process: Process, oldEnd: number, end: number): number {
  if (end === oldEnd) return 0;
  if (end < oldEnd) return process.space.unmap(end, oldEnd);
  // Linux keeps a free page between the heap and the next mapping.
  if (!process.space.isFree(oldEnd, end + PAGE_SIZE)) return -ENOMEM;
  return mapWithinLimits(process, {
    start: oldEnd,
    end,
    protection: PROT_READ | PROT_WRITE,
    region: HEAP,
  }, true);
}

/** `mmap`, `munmap`, `mprotect` and `brk`. */
export const memorySyscalls: readonly Syscall[] = [mmap, munmap, mprotect, brk];
