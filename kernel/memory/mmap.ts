// mmap, of anonymous memory or of a file. It checks its arguments in Linux's order.

import {
  EACCES,
  EAGAIN,
  EBADF,
  EEXIST,
  EINVAL,
  ENODEV,
  ENOMEM,
  EOPNOTSUPP,
  EOVERFLOW,
  EPERM,
} from "../../abi/errno.ts";
import {
  MAP_ANONYMOUS,
  MAP_FIXED,
  MAP_FIXED_NOREPLACE,
  MAP_GROWSDOWN,
  MAP_HUGETLB,
  MAP_LOCKED,
  MAP_NONBLOCK,
  MAP_NORESERVE,
  MAP_POPULATE,
  MAP_PRIVATE,
  MAP_SHARED,
  MAP_SHARED_VALIDATE,
  MAP_TYPE,
  PAGE_SIZE,
  PROT_WRITE,
} from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import { USER_START } from "../../mm/address_space.ts";
import {
  ANONYMOUS,
  isData,
  PROT_ALL,
  type Region,
  VM_GROWSDOWN,
  VM_LOCKED,
} from "../../mm/mapping.ts";
import { MemoryObject } from "../../mm/memory_object.ts";
import { USER_END } from "../../mm/page_table.ts";
import { roundUp } from "../../mm/ram.ts";
import { ZeroDevice } from "../fs/devices.ts";
import type { OpenFile } from "../fs/open_file.ts";
import { MAX_FILE_SIZE, RegularFile } from "../fs/regular_file.ts";
import { touchDescriptor } from "../fs/touches.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { lack, refuse } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { lockLimit, mapWithinLimits, whyNotLock } from "./map_within_limits.ts";
import { PROTECTION } from "./mappings.ts";
import { OUTSIDE_USER_SPACE, placeNear, refuseUnaligned, whyTaken } from "./placement.ts";
import { layoutName } from "./touches.ts";

const MAP_FLAGS = arg.flags("flags", {
  MAP_SHARED,
  MAP_PRIVATE,
  MAP_FIXED,
  MAP_ANONYMOUS,
  MAP_GROWSDOWN,
  MAP_LOCKED,
  MAP_NORESERVE,
  MAP_POPULATE,
  MAP_NONBLOCK,
  MAP_HUGETLB,
  MAP_FIXED_NOREPLACE,
});

/** `MAP_DENYWRITE`, `MAP_EXECUTABLE`, `MAP_STACK` and the sizes of huge pages, which mean nothing. */
const IDLE_FLAGS = 0x800 | 0x1000 | 0x2_0000 | 0x7c00_0000;
/** The flags that Linux had before `MAP_SHARED_VALIDATE`, which refuses any other. */
const VALID_FLAGS = MAP_SHARED_VALIDATE | MAP_FIXED | MAP_ANONYMOUS | MAP_GROWSDOWN | MAP_LOCKED |
  MAP_NORESERVE | MAP_POPULATE | MAP_NONBLOCK | MAP_HUGETLB | IDLE_FLAGS;

/** Maps memory and returns its address. */
export const mmap: Syscall = defineSyscall({
  name: "mmap",
  args: [
    arg.address("address"),
    arg.size("length"),
    PROTECTION,
    MAP_FLAGS,
    arg.int("descriptor"),
    { ...arg.address("offset"), format: arg.size("offset").format },
  ],
  returns: "address",
  transientErrors: [ENOMEM],
  unsupported: "`MAP_HUGETLB`: `ENOMEM`.",
  touches(footprint, [_address, _size, _protection, flags, descriptor], thread): void {
    footprint.writes(layoutName(thread.space));
    const file = flags & MAP_ANONYMOUS ? undefined : touchDescriptor(footprint, thread, descriptor);
    if (file && !(flags & MAP_SHARED)) footprint.reads(file.inode.nameOf("status"));
  },
  handler(thread, address, size, protection, flags, descriptor, offset): number {
    const { space, files } = thread;
    if (offset % PAGE_SIZE !== 0) return refuseUnaligned(thread, "the offset");
    const file = flags & MAP_ANONYMOUS ? undefined : files.file(descriptor);
    if (!file && !(flags & MAP_ANONYMOUS)) {
      return refuse(thread, EBADF, `descriptor ${descriptor} is not open`);
    }
    if (size === 0) return refuse(thread, EINVAL, "the length is 0");
    // Linux answers the same when no huge pages are set aside.
    if (flags & MAP_HUGETLB) return lack(thread, file ? EINVAL : ENOMEM, "MAP_HUGETLB");
    const length = roundUp(size);
    const start = place(thread, address, length, flags);
    if (start < 0) return start;
    const locks = flags & MAP_LOCKED ? VM_LOCKED : 0;
    if (locks && lockLimit(thread) === 0) return refuse(thread, EPERM, "RLIMIT_MEMLOCK is 0");
    const overLockLimit = (locks | space.futureFlags) !== 0 && whyNotLock(thread, length);
    if (overLockLimit) return refuse(thread, EAGAIN, overLockLimit);
    if (file && offset + length > MAX_FILE_SIZE) {
      return refuse(thread, EOVERFLOW, "the range ends past the largest size of a file");
    }
    const refusal = checkSharing(thread, flags, file) ||
      (file ? checkFile(thread, file, protection, flags) : 0);
    if (refusal) return refusal;
    const shared = (flags & MAP_SHARED) !== 0;
    if (flags & MAP_GROWSDOWN && (shared || file)) {
      return refuse(thread, EINVAL, "only private anonymous memory can grow down");
    }

    let region = ANONYMOUS;
    let fresh: MemoryObject | undefined;
    if (file?.inode instanceof RegularFile) {
      region = fileRegion(file, file.inode, start - offset, shared);
      if (shared) {
        region = {
          ...region,
          onOverrun: thread.kernel.failures.overruns.listenerFor(thread.kernel),
        };
      } else file.inode.isMappedPrivately = true;
    } else if (shared) {
      fresh = new MemoryObject(space.memory);
      fresh.size = length;
      region = {
        name: "shared anonymous memory",
        maxProtection: file && !file.writable ? PROT_ALL & ~PROT_WRITE : PROT_ALL,
        file: { path: "/dev/zero (deleted)", inode: 0 },
        shared: { object: fresh, base: start },
      };
    }
    const mapping = {
      start,
      end: start + length,
      protection: protection & PROT_ALL,
      region,
      flags: locks | (flags & MAP_GROWSDOWN ? VM_GROWSDOWN : 0),
    };
    const error = mapWithinLimits(thread, mapping, {
      reserve: !(flags & MAP_NORESERVE) && (fresh !== undefined || isData(mapping)),
      populates: (flags & (MAP_POPULATE | MAP_NONBLOCK)) === MAP_POPULATE,
    });
    fresh?.release();
    if (error) return error;
    file?.markAccessed();
    return start;
  },
});

/** Where a new mapping goes, or a negated errno. */
function place(thread: Thread, address: number, length: number, flags: number): number {
  if (!(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE))) return placeNear(thread, address, length);
  if (address + length > USER_END) return refuse(thread, ENOMEM, OUTSIDE_USER_SPACE);
  if (address % PAGE_SIZE !== 0) return refuseUnaligned(thread, "the address");
  if (address < USER_START) return refuse(thread, EPERM, OUTSIDE_USER_SPACE);
  const taken = flags & MAP_FIXED_NOREPLACE && whyTaken(thread.space, address, address + length);
  return taken ? refuse(thread, EEXIST, taken) : address;
}

function checkSharing(thread: Thread, flags: number, file: OpenFile | undefined): number {
  const type = flags & MAP_TYPE;
  if (type === MAP_SHARED || type === MAP_PRIVATE) return 0;
  if (type !== MAP_SHARED_VALIDATE || !file) {
    return refuse(thread, EINVAL, "the flags need either MAP_SHARED or MAP_PRIVATE");
  }
  const unknown = (flags & ~VALID_FLAGS) >>> 0;
  return unknown && refuse(thread, EOPNOTSUPP, `the file does not support flags ${hex(unknown)}`);
}

function checkFile(
  thread: Thread,
  { readable, writable, inode, path }: OpenFile,
  protection: number,
  flags: number,
): number {
  const writesThrough = flags & MAP_SHARED && protection & PROT_WRITE;
  if (writesThrough && !writable) {
    return refuse(thread, EACCES, "the descriptor is not open for writing");
  }
  if (!readable) return refuse(thread, EACCES, "the descriptor is not open for reading");
  if (inode instanceof ZeroDevice) return 0;
  if (!(inode instanceof RegularFile)) return refuse(thread, ENODEV, `${path} cannot be mapped`);
  const isSealed = writesThrough && inode.isWriteSealed;
  return isSealed ? refuse(thread, EPERM, "the file is sealed against writing") : 0;
}

function fileRegion(file: OpenFile, inode: RegularFile, base: number, shared: boolean): Region {
  const backing = { object: inode.memory, base };
  const sealed = shared && inode.isWriteSealed;
  return {
    name: `file ${file.path}${sealed ? " (sealed against writing)" : ""}`,
    maxProtection: sealed || (shared && !file.writable) ? PROT_ALL & ~PROT_WRITE : PROT_ALL,
    file: { path: file.path, inode: inode.number },
    source: file,
    ...shared ? { shared: backing } : { original: backing },
  };
}
