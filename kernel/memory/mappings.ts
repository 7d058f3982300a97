// The calls that change mappings. They check their arguments in Linux's order.

import { EBUSY, EINVAL, ENOMEM } from "../../abi/errno.ts";
import {
  MS_ASYNC,
  MS_INVALIDATE,
  MS_SYNC,
  PAGE_SIZE,
  PROT_EXEC,
  PROT_GROWSDOWN,
  PROT_GROWSUP,
  PROT_NONE,
  PROT_READ,
  PROT_SEM,
  PROT_WRITE,
} from "../../abi/mman.ts";
import { RLIMIT_DATA } from "../../abi/resource.ts";
import {
  hasFlag,
  isData,
  type Mapping,
  PROT_ALL,
  VM_GROWSDOWN,
  VM_LOCKED,
} from "../../mm/mapping.ts";
import { type Range, USER_END } from "../../mm/page_table.ts";
import { roundUp } from "../../mm/ram.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { populate } from "./populate.ts";
import { acrossHoles, pageAlign, untilHole } from "./ranges.ts";
import { touchLayout, touchRange, traceRemap } from "./touches.ts";

/** The protection argument of `mmap` and `mprotect`. */
export const PROTECTION: arg.Argument = arg.flags("protection", {
  PROT_NONE,
  PROT_READ,
  PROT_WRITE,
  PROT_EXEC,
  PROT_GROWSDOWN,
  PROT_GROWSUP,
});

const munmap = defineSyscall({
  name: "munmap",
  args: [arg.address("address"), arg.size("length")],
  touches: touchLayout,
  handler(thread, start, length): number {
    if (start % PAGE_SIZE !== 0 || length === 0 || start + length > USER_END) return -EINVAL;
    const end = start + roundUp(length);
    traceRemap(thread, { start, end });
    return thread.space.unmap(start, end);
  },
});

const mprotect = defineSyscall({
  name: "mprotect",
  args: [arg.address("address"), arg.size("length"), PROTECTION],
  transientErrors: [ENOMEM],
  touches: touchRange,
  handler(thread, address, length, requested): number {
    const grows = requested & (PROT_GROWSDOWN | PROT_GROWSUP);
    if (grows === (PROT_GROWSDOWN | PROT_GROWSUP) || address % PAGE_SIZE !== 0) return -EINVAL;
    if (length === 0) return 0;
    const end = address + roundUp(length);
    if (end >= 2 ** 64) return -ENOMEM;
    if (requested & ~(PROT_ALL | PROT_SEM | grows)) return -EINVAL;

    const first = thread.space.mappings.atOrAbove(address);
    if (!first || first.start >= end) return -ENOMEM;
    if (grows === PROT_GROWSUP) return first.start > address ? -ENOMEM : -EINVAL;
    if (grows && !hasFlag(first, VM_GROWSDOWN)) return -EINVAL;
    return untilHole(
      thread.space,
      { start: grows ? first.start : address, end },
      (mapping, part) => protectPart(thread, mapping, part, requested & PROT_ALL),
    );
  },
});

function protectPart(
  thread: Thread,
  mapping: Mapping,
  { start, end }: Range,
  protection: number,
): number {
  const { space, rlimits } = thread;
  const becomesData = !isData(mapping) && isData({ ...mapping, protection });
  if (becomesData && space.dataSize + end - start > rlimits[RLIMIT_DATA].cur) return -ENOMEM;
  // A locked page must not fault, so it gets its private copy as soon as it can be written.
  const needsCopies = becomesData && hasFlag(mapping, VM_LOCKED);
  if (protection !== mapping.protection) traceRemap(thread, { start, end }, true);
  const error = space.protect(mapping, start, end, protection);
  if (!error && needsCopies) populate(space, { start, end });
  return error;
}

const msync = defineSyscall({
  name: "msync",
  args: [
    arg.address("address"),
    arg.size("length"),
    arg.flags("flags", { MS_ASYNC, MS_INVALIDATE, MS_SYNC }),
  ],
  // A mapping and its file are the same frames, so only the file's times are left to set.

  touches: touchRange,
  handler({ space }, start, length, flags): number {
    if (flags & ~(MS_ASYNC | MS_INVALIDATE | MS_SYNC) || start % PAGE_SIZE !== 0) return -EINVAL;
    if (flags & MS_ASYNC && flags & MS_SYNC) return -EINVAL;
    if (start + pageAlign(length) >= 2 ** 64) return -ENOMEM;
    const range = { start, end: start + pageAlign(length) };
    return acrossHoles(space, range, (mapping, part) => {
      if (flags & MS_INVALIDATE && hasFlag(mapping, VM_LOCKED)) return -EBUSY;
      const file = mapping.region.shared?.object.file;
      if (file && space.clean(part.start, part.end)) file.stored();
      return 0;
    });
  },
});

const flushIcache = defineSyscall({
  name: "riscv_flush_icache",
  args: [arg.address("start"), arg.address("end"), arg.int("flags")],
  // Every store to code drops what was decoded from it, so nothing is left to flush.

  touches: touchesNothing,
  handler: (_process, _start, _end, flags) => flags & ~1 ? -EINVAL : 0,
});

/** `munmap`, `mprotect`, `msync` and `riscv_flush_icache`. */
export const mappingSyscalls: readonly Syscall[] = [munmap, mprotect, msync, flushIcache];
