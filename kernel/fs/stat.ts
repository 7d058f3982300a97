// The calls that tell what is known about a file.

import { EACCES, EINVAL } from "../../abi/errno.ts";
import {
  AT_EACCESS,
  AT_EMPTY_PATH,
  AT_FDCWD,
  AT_SYMLINK_NOFOLLOW,
  F_OK,
  R_OK,
  W_OK,
  X_OK,
} from "../../abi/fcntl.ts";
import { STATX } from "../../abi/file_structs.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { STAT, type Stat, STATFS } from "../../abi/structs.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { allIds } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { AT_FLAGS, atPath, PATH } from "./attributes.ts";
import { type Inode, TMPFS } from "./inode.ts";
import { findInode, inodeNamedBy, NAME_MAX } from "./path.ts";
import { touchPaths } from "./touches.ts";

/** `ST_VALID` and `ST_RELATIME`. */
const MOUNT_FLAGS = 0x20 | 0x1000;
/** These are for mounts that there are none of. */
const [AT_NO_AUTOMOUNT, AT_STATX_SYNC_TYPE] = [0x800, 0x6000];
/** Bits of the mask of `statx`. */
const [STATX_BASIC_STATS, STATX_BTIME, STATX_RESERVED] = [0x7ff, 0x800, 1 << 31];

/** The inode that `newfstatat` or `statx` asks about. For them, a null path counts as an empty one. */
function subjectOf(thread: Thread, from: number, path: number, flags: number): Inode | number {
  const given = path === 0 && flags & AT_EMPTY_PATH ? "" : path;
  return atPath(thread, from, given, flags & ~(AT_NO_AUTOMOUNT | AT_STATX_SYNC_TYPE));
}

function statusOf({ kernel: { footprint } }: Thread, inode: Inode): Partial<Stat> {
  footprint?.reads(inode.nameOf("settings"));
  footprint?.reads(inode.nameOf("status"));
  return inode.stat();
}

function stat(thread: Thread, inode: Inode | number, buffer: number): number {
  if (typeof inode === "number") return inode;
  return copyOut(thread.space, buffer, STAT.encode(statusOf(thread, inode)));
}

function statfs({ space, kernel }: Thread, inode: Inode | number, buffer: number): number {
  if (typeof inode === "number") return inode;
  const counts = inode.kind.fileSystem === TMPFS ? kernel.fs.counts() : undefined;
  const description = {
    type: inode.kind.fileSystem,
    bsize: PAGE_SIZE,
    frsize: PAGE_SIZE,
    namelen: NAME_MAX,
    flags: MOUNT_FLAGS,
    ...counts,
    bavail: counts?.bfree,
  };
  return copyOut(space, buffer, STATFS.encode(description));
}

const statx = defineSyscall({
  name: "statx",
  args: [
    ...PATH,
    AT_FLAGS,
    arg.flags("wanted", { STATX_BASIC_STATS, STATX_BTIME }),
    arg.address("buffer"),
  ],
  touches: touchesNothing,
  handler(thread, from, path, flags, wanted, buffer): number {
    if (wanted & STATX_RESERVED || (flags & AT_STATX_SYNC_TYPE) === AT_STATX_SYNC_TYPE) {
      return -EINVAL;
    }
    const inode = subjectOf(thread, from, path, flags);
    if (typeof inode === "number") return inode;
    const { dev = 0, rdev = 0, ...shared } = statusOf(thread, inode);
    const birth = wanted & STATX_BTIME && inode.kind.fileSystem === TMPFS ? inode.btime : undefined;
    return copyOut(
      thread.space,
      buffer,
      STATX.encode({
        ...shared,
        mask: STATX_BASIC_STATS | (birth ? STATX_BTIME : 0),
        btime: birth?.sec,
        btimeNsec: birth?.nsec,
        devMinor: dev,
        rdevMajor: rdev >> 8,
        rdevMinor: rdev & 0xff,
      }),
    );
  },
});

function access(
  thread: Thread,
  from: number,
  path: number,
  wanted: number,
  flags: number = 0,
): number {
  if (
    wanted & ~(R_OK | W_OK | X_OK) || flags & ~(AT_EACCESS | AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH)
  ) {
    return -EINVAL;
  }
  const { uid, gid, groups } = thread.credentials;
  const user = flags & AT_EACCESS
    ? thread.credentials
    : { uid: allIds(uid.real), gid: allIds(gid.real), groups };
  const inode = findInode(thread, from, path, flags, user);
  if (typeof inode === "number") return inode;
  return inode.allows(user, wanted) ? 0 : -EACCES;
}

const WANTED = arg.flags("wanted", { F_OK, R_OK, W_OK, X_OK });

/** The `stat`, `statfs` and `access` calls. */
export const statSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "newfstatat",
    args: [...PATH, arg.address("buffer"), AT_FLAGS],
    touches: touchesNothing,
    handler: (thread, from, path, buffer, flags) =>
      stat(thread, subjectOf(thread, from, path, flags), buffer),
  }),
  defineSyscall({
    name: "fstat",
    args: [arg.int("descriptor"), arg.address("buffer")],
    touches: touchesNothing,
    handler: (thread, descriptor, buffer) => stat(thread, inodeNamedBy(thread, descriptor), buffer),
  }),
  statx,
  defineSyscall({
    name: "statfs",
    args: [arg.string("path"), arg.address("buffer")],
    handler: (thread, path, buffer) => statfs(thread, findInode(thread, AT_FDCWD, path), buffer),
  }),
  defineSyscall({
    name: "fstatfs",
    args: [arg.int("descriptor"), arg.address("buffer")],
    handler: (thread, descriptor, buffer) =>
      statfs(thread, inodeNamedBy(thread, descriptor), buffer),
  }),
  defineSyscall<[number, number, number]>({
    name: "faccessat",
    args: [...PATH, WANTED],
    touches: touchPaths,
    handler: access,
  }),
  defineSyscall<[number, number, number, number]>({
    name: "faccessat2",
    args: [...PATH, WANTED, arg.flags("flags", { AT_EACCESS, AT_SYMLINK_NOFOLLOW, AT_EMPTY_PATH })],
    touches: touchPaths,
    handler: access,
  }),
];
