// The calls about a disk and its cache. Files are memory, so there is nothing to write back or to
// read ahead, and as on Linux's tmpfs these only check their arguments.

import { EBADF, EINVAL, EIO, ENOSPC, ESPIPE } from "../../abi/errno.ts";
import { S_IFDIR, S_IFIFO, S_IFREG } from "../../abi/fcntl.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { TMPFS } from "./inode.ts";
import type { OpenFile } from "./open_file.ts";
import { touchesFile } from "./touches.ts";

const ADVICE = {
  POSIX_FADV_NORMAL: 0,
  POSIX_FADV_RANDOM: 1,
  POSIX_FADV_SEQUENTIAL: 2,
  POSIX_FADV_WILLNEED: 3,
  POSIX_FADV_DONTNEED: 4,
  POSIX_FADV_NOREUSE: 5,
};
const RANGE_FLAGS = {
  SYNC_FILE_RANGE_WAIT_BEFORE: 1,
  SYNC_FILE_RANGE_WRITE: 2,
  SYNC_FILE_RANGE_WAIT_AFTER: 4,
};
const RANGE = [arg.int("descriptor"), arg.offset("offset"), arg.offset("length")] as const;

function isStored({ inode: { kind } }: OpenFile): boolean {
  return kind.type === S_IFREG || kind.type === S_IFDIR;
}

/** The `sync` family, `fadvise64` and `readahead`. */
export const syncSyscalls: readonly Syscall[] = [
  defineSyscall({ name: "sync", args: [], touches: touchesNothing, handler: () => 0 }),
  defineSyscall({
    name: "syncfs",
    args: [arg.int("descriptor")],
    touches: touchesFile(),
    handler: ({ files }, descriptor) => files.file(descriptor) ? 0 : -EBADF,
  }),
  ...(["fsync", "fdatasync"] as const).map((name) =>
    defineSyscall({
      name,
      args: [arg.int("descriptor")],
      transientErrors: [EIO, ENOSPC],
      canMeet(errno, [descriptor], { files }): boolean {
        const file = files.file(descriptor);
        return file !== undefined && (errno === EIO ? file.isOnDisk : file.isDirty);
      },
      touches: touchesFile(),
      handler({ files }, descriptor): number {
        const file = files.file(descriptor);
        if (!file) return -EBADF;
        file.isDirty = false;
        return isStored(file) && file.inode.kind.fileSystem === TMPFS ? 0 : -EINVAL;
      },
    })
  ),
  defineSyscall({
    name: "sync_file_range",
    args: [...RANGE, arg.flags("flags", RANGE_FLAGS)],
    touches: touchesFile(),
    handler({ files }, descriptor, offset, length, flags): number {
      const file = files.file(descriptor);
      if (!file) return -EBADF;
      if (flags & ~7 || offset < 0 || length < 0 || offset + length > 2 ** 63) return -EINVAL;
      return isStored(file) ? 0 : -ESPIPE;
    },
  }),
  defineSyscall({
    name: "fadvise64",
    args: [...RANGE, arg.choice("advice", ADVICE)],
    touches: touchesFile(),
    handler({ files }, descriptor, _offset, length, advice): number {
      const file = files.file(descriptor);
      if (!file) return -EBADF;
      if (file.inode.kind.type === S_IFIFO) return -ESPIPE;
      return length >= 0 && Object.values(ADVICE).includes(advice) ? 0 : -EINVAL;
    },
  }),
  defineSyscall({
    name: "readahead",
    args: [...RANGE],
    touches: touchesFile(),
    handler({ files }, descriptor, _offset, length): number {
      const file = files.file(descriptor);
      if (!file?.readable) return -EBADF;
      return file.inode.kind.type === S_IFREG && length >= 0 ? 0 : -EINVAL;
    },
  }),
];
