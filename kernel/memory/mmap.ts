// mmap, of anonymous memory or of a file. It checks its arguments in Linux's order.

import {
  EACCES,
  EBADF,
  EEXIST,
  EINVAL,
  ENODEV,
  ENOMEM,
  ENOSYS,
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
import { type AddressSpace, isData, USER_START } from "../../mm/address_space.ts";
import { ANONYMOUS, PROT_ALL, type Region } from "../../mm/mapping.ts";
import { MemoryObject } from "../../mm/memory_object.ts";
import { USER_END } from "../../mm/page_table.ts";
import { roundDown, roundUp } from "../../mm/ram.ts";
import { reach } from "../../mm/user_copy.ts";
import { ZeroDevice } from "../fs/devices.ts";
import type { OpenFile } from "../fs/open_file.ts";
import { MAX_FILE_SIZE, RegularFile } from "../fs/regular_file.ts";
import * as arg from "../traps/arguments.ts";
import { refuse } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { mapWithinLimits } from "./map_within_limits.ts";
import { PROTECTION } from "./mappings.ts";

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
    arg.address("offset"),
  ],
  returns: "address",
  transientErrors: [ENOMEM],
  unsupported: "`MAP_GROWSDOWN` and `MAP_LOCKED`: `ENOSYS`. `MAP_HUGETLB`: `ENOMEM`.",
  handler(thread, address, size, protection, flags, descriptor, offset): number {
    const { space, files } = thread;
    if (offset % PAGE_SIZE !== 0) return -EINVAL;
    const file = flags & MAP_ANONYMOUS ? undefined : files.file(descriptor);
    if (!file && !(flags & MAP_ANONYMOUS)) return -EBADF;
    if (size === 0) return -EINVAL;
    // Linux answers the same when no huge pages are set aside.
    if (flags & MAP_HUGETLB) return file ? -EINVAL : -ENOMEM;
    const length = roundUp(size);
    const start = place(space, address, length, flags);
    if (start < 0) return start;
    if (file && offset + length > MAX_FILE_SIZE) return -EOVERFLOW;
    const type = flags & MAP_TYPE;
    const shared = type === MAP_SHARED || (file !== undefined && type === MAP_SHARED_VALIDATE);
    if (!shared && type !== MAP_PRIVATE) return -EINVAL;
    if (type === MAP_SHARED_VALIDATE && flags & ~VALID_FLAGS) return -EOPNOTSUPP;
    const refusal = file ? checkMappable(file, shared && (protection & PROT_WRITE) !== 0) : 0;
    if (refusal) return refusal;
    const sealed = shared && file?.inode instanceof RegularFile && file.inode.isWriteSealed;
    if (sealed && protection & PROT_WRITE) {
      return refuse(thread, EPERM, "the file is sealed against writing");
    }
    if (flags & MAP_GROWSDOWN && (shared || file)) return -EINVAL;
    if (flags & (MAP_GROWSDOWN | MAP_LOCKED)) return -ENOSYS;

    const maxProtection = sealed || (shared && file && !file.writable)
      ? PROT_ALL & ~PROT_WRITE
      : PROT_ALL;
    let region: Region = ANONYMOUS;
    let fresh: MemoryObject | undefined;
    if (file?.inode instanceof RegularFile) {
      const { path, inode } = file;
      const backing = { object: inode.memory, base: start - offset };
      const source = shared ? { shared: backing } : { original: backing };
      region = {
        name: `file ${path}${sealed ? " (sealed against writing)" : ""}`,
        maxProtection,
        file: { path, inode: inode.number },
        ...source,
      };
    } else if (shared) {
      fresh = new MemoryObject(space.memory);
      const unnamed = { path: "/dev/zero (deleted)", inode: 0 };
      region = {
        name: "shared anonymous memory",
        maxProtection,
        file: unnamed,
        shared: { object: fresh, base: start },
      };
    }
    const mapping = { start, end: start + length, protection: protection & PROT_ALL, region };
    const reserve = !(flags & MAP_NORESERVE) && (fresh !== undefined || isData(mapping));
    const error = mapWithinLimits(thread, mapping, reserve);
    fresh?.release();
    if (error) return error;
    file?.markAccessed();
    if (flags & MAP_POPULATE && !(flags & MAP_NONBLOCK)) populate(space, start, start + length);
    return start;
  },
});

function checkMappable({ readable, writable, inode }: OpenFile, writesThrough: boolean): number {
  if (!readable || (writesThrough && !writable)) return -EACCES;
  return inode instanceof RegularFile || inode instanceof ZeroDevice ? 0 : -ENODEV;
}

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

/** As in Linux, pages that cannot be had now are simply left for later. */
function populate(space: AddressSpace, start: number, end: number): void {
  for (let address = start; address < end; address += PAGE_SIZE) {
    if (reach(space, address, "load") < 0) return;
  }
}
