// The calls that change mappings. They check their arguments in Linux's order.

import { EINVAL, ENOMEM } from "../../abi/errno.ts";
import {
  MADV_DONTNEED,
  MADV_FREE,
  MADV_NORMAL,
  MS_ASYNC,
  MS_INVALIDATE,
  MS_SYNC,
  PAGE_SIZE,
  PROT_EXEC,
  PROT_NONE,
  PROT_READ,
  PROT_SEM,
  PROT_WRITE,
} from "../../abi/mman.ts";
import { RLIMIT_DATA } from "../../abi/resource.ts";
import { isData } from "../../mm/address_space.ts";
import { backingOf, PROT_ALL } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import { roundUp } from "../../mm/ram.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";

/** The protection argument of `mmap` and `mprotect`. */
export const PROTECTION: arg.Argument = arg.flags("protection", {
  PROT_NONE,
  PROT_READ,
  PROT_WRITE,
  PROT_EXEC,
});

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
  unsupported: "`PROT_GROWSDOWN` and `PROT_GROWSUP`: `EINVAL`.",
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

const msync = defineSyscall({
  name: "msync",
  args: [
    arg.address("address"),
    arg.size("length"),
    arg.flags("flags", { MS_ASYNC, MS_INVALIDATE, MS_SYNC }),
  ],
  // A mapping and its file are the same frames, so only the file's times are left to set.
  handler({ space }, start, length, flags): number {
    if (flags & ~(MS_ASYNC | MS_INVALIDATE | MS_SYNC) || start % PAGE_SIZE !== 0) return -EINVAL;
    if (flags & MS_ASYNC && flags & MS_SYNC) return -EINVAL;
    for (let address = start; address < start + length;) {
      const mapping = space.mappings.at(address);
      if (!mapping) return -ENOMEM;
      const file = mapping.region.shared?.object.file;
      if (file && space.clean(address, Math.min(mapping.end, start + roundUp(length)))) {
        file.stored();
      }
      address = mapping.end;
    }
    return 0;
  },
});

/** Advice that changes only speed or core dumps, of which there are none to change. */
const HINTS = [MADV_NORMAL, 1, 2, 3, 14, 15, 16, 17, 20, 21];

const madvise = defineSyscall({
  name: "madvise",
  args: [
    arg.address("address"),
    arg.size("length"),
    arg.choice("advice", { MADV_NORMAL, MADV_DONTNEED, MADV_FREE }),
  ],
  unsupported: "Advice that would change `fork` or a file: `EINVAL`.",
  handler({ space }, start, length, advice): number {
    const drops = advice === MADV_DONTNEED || advice === MADV_FREE;
    const end = start + roundUp(length);
    if (!(drops || HINTS.includes(advice)) || start % PAGE_SIZE !== 0 || end >= 2 ** 64) {
      return -EINVAL;
    }
    let covered = 0;
    for (const mapping of length === 0 ? [] : space.mappings.overlapping(start, end)) {
      if (advice === MADV_FREE && backingOf(mapping)) return -EINVAL;
      const [first, last] = [Math.max(start, mapping.start), Math.min(end, mapping.end)];
      if (drops) space.table.clear(first, last);
      covered += last - first;
    }
    return covered === roundUp(length) ? 0 : -ENOMEM;
  },
});

const flushIcache = defineSyscall({
  name: "riscv_flush_icache",
  args: [arg.address("start"), arg.address("end"), arg.int("flags")],
  // Every store to code drops what was decoded from it, so nothing is left to flush.
  handler: (_process, _start, _end, flags) => flags & ~1 ? -EINVAL : 0,
});

/** `munmap`, `mprotect`, `msync`, `madvise` and `riscv_flush_icache`. */
export const mappingSyscalls: readonly Syscall[] = [
  munmap,
  mprotect,
  msync,
  madvise,
  flushIcache,
];
