// The calls that change a file's length, and which of its pages exist.

import {
  EACCES,
  EBADF,
  EFBIG,
  EINVAL,
  EISDIR,
  ENODEV,
  ENOSPC,
  EOPNOTSUPP,
  EPERM,
  ESPIPE,
  ETXTBSY,
} from "../../abi/errno.ts";
import {
  AT_FDCWD,
  FALLOC_FL_KEEP_SIZE,
  FALLOC_FL_PUNCH_HOLE,
  S_IFIFO,
  S_IFREG,
  W_OK,
} from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { RLIMIT_FSIZE } from "../../abi/resource.ts";
import { SIGXFSZ } from "../../abi/signals.ts";
import { NO_FRAME } from "../../mm/frame_allocator.ts";
import type { Range } from "../../mm/page_table.ts";
import { punchHole } from "../../mm/punch_hole.ts";
import type { Thread } from "../process/thread.ts";
import { signalCaller } from "../signals/send.ts";
import * as arg from "../traps/arguments.ts";
import { refuse } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { isRunning } from "./busy.ts";
import { Directory } from "./directory.ts";
import { findInode } from "./path.ts";
import { MAX_FILE_SIZE, RegularFile } from "./regular_file.ts";
import { dropSetId } from "./set_id.ts";
import { touchesFile, touchPaths } from "./touches.ts";

/** 0 if the caller may make a file so long. Past `RLIMIT_FSIZE` it gets `SIGXFSZ` as well. */
export function checkFileSize(thread: Thread, size: number): number {
  if (size <= thread.rlimits[RLIMIT_FSIZE].cur) return 0;
  signalCaller(thread, SIGXFSZ);
  return -EFBIG;
}

/** Sets a file's length, if its seals and the caller's limit allow. */
export function resize(thread: Thread, file: RegularFile, size: number): number {
  const error = size > file.size ? checkFileSize(thread, size) : 0;
  if (error || size > MAX_FILE_SIZE) return -EFBIG;
  if (file.isSealedAgainst(size)) return refuse(thread, EPERM, "the file is sealed against that");
  dropSetId(file, thread.credentials);
  file.truncate(size);
  return 0;
}

const truncate = defineSyscall({
  name: "truncate",
  args: [arg.string("path"), arg.offset("length")],
  touches: touchPaths,
  handler(thread, path, length): number {
    if (length < 0) return -EINVAL;
    const inode = findInode(thread, AT_FDCWD, path);
    if (typeof inode === "number") return inode;
    if (!(inode instanceof RegularFile)) return inode instanceof Directory ? -EISDIR : -EINVAL;
    if (!inode.allows(thread.credentials, W_OK)) return -EACCES;
    if (isRunning(thread.kernel, inode)) return -ETXTBSY;
    const { size, mtime, ctime, mode } = inode;
    const error = resize(thread, inode, length);
    // Unlike `ftruncate`, it moves the times only if it changes something.
    if (length === size) Object.assign(inode, inode.mode === mode ? { mtime, ctime } : { mtime });
    return error;
  },
});

const ftruncate = defineSyscall({
  name: "ftruncate",
  args: [arg.int("descriptor"), arg.offset("length")],
  touches: touchesFile(),
  handler(thread, descriptor, length): number {
    if (length < 0) return -EINVAL;
    const file = thread.files.file(descriptor);
    if (!file) return -EBADF;
    return file.writable && file.inode instanceof RegularFile
      ? resize(thread, file.inode, length)
      : -EINVAL;
  },
});

const PUNCH = FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE;
/** The modes that Linux knows and its tmpfs lacks: collapse, zero, insert, unshare and write zeros. */
const DISK_MODES = [0x08, 0x10, 0x11, 0x20, 0x40, 0x41, 0x80];

const fallocate = defineSyscall({
  name: "fallocate",
  args: [
    arg.int("descriptor"),
    arg.flags("flags", { FALLOC_FL_KEEP_SIZE, FALLOC_FL_PUNCH_HOLE }),
    arg.offset("offset"),
    arg.offset("length"),
  ],
  transientErrors: [ENOSPC],
  canMeet: (_errno, [_descriptor, mode]) => mode !== PUNCH,
  handler(thread, descriptor, mode, start, length): number {
    const file = thread.files.file(descriptor);
    if (!file) return -EBADF;
    if (start < 0 || length <= 0) return -EINVAL;
    if (![0, FALLOC_FL_KEEP_SIZE, PUNCH, ...DISK_MODES].includes(mode)) return -EOPNOTSUPP;
    if (!file.writable) return -EBADF;
    const { inode } = file;
    if (inode.kind.type !== S_IFREG) return inode.kind.type === S_IFIFO ? -ESPIPE : -ENODEV;
    const end = start + length;
    if (end >= 2 ** 63) return -EFBIG;
    if (!(inode instanceof RegularFile) || DISK_MODES.includes(mode)) return -EOPNOTSUPP;
    const error = mode === PUNCH
      ? punch(thread, inode, { start, end })
      : allocate(thread, inode, { start, end });
    if (error) return error;
    if (mode === 0) inode.memory.size = Math.max(inode.size, end);
    dropSetId(inode, thread.credentials);
    inode.stored();
    return 0;
  },
});

function punch({ kernel }: Thread, file: RegularFile, { start, end }: Range): number {
  if (file.isWriteSealed) return -EPERM;
  if (start < MAX_FILE_SIZE) {
    punchHole(kernel, file.memory, { start, end: Math.min(end, MAX_FILE_SIZE) });
  }
  return 0;
}

/** Gives every page of a range its frame, or none of them. */
function allocate(thread: Thread, file: RegularFile, { start, end }: Range): number {
  const error = end > file.size ? checkFileSize(thread, end) : 0;
  if (error || end > MAX_FILE_SIZE) return -EFBIG;
  if (file.isSealedAgainst(Math.max(file.size, end))) return -EPERM;
  const { memory } = thread.kernel;
  if (end - start > memory.capacity) return -ENOSPC;
  const added: number[] = [];
  for (let page = Math.floor(start / PAGE_SIZE); page * PAGE_SIZE < end; page++) {
    if (file.memory.has(page)) continue;
    if (file.memory.frameAt(page) === NO_FRAME) {
      for (const index of added) file.memory.dropPage(index);
      return -ENOSPC;
    }
    added.push(page);
  }
  return 0;
}

/** `truncate`, `ftruncate` and `fallocate`. */
export const storageSyscalls: readonly Syscall[] = [truncate, ftruncate, fallocate];
