// The calls that read and change what is known about a file.

import { EACCES, EBADF, EINVAL, EPERM } from "../../abi/errno.ts";
import {
  AT_EMPTY_PATH,
  AT_FDCWD,
  AT_SYMLINK_NOFOLLOW,
  F_OK,
  R_OK,
  S_IFDIR,
  S_ISGID,
  W_OK,
  X_OK,
} from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { fromOsString } from "../../abi/os_string.ts";
import { STAT, STATFS } from "../../abi/structs.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { allIds, inGroup, isRoot, NO_ID } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { type Inode, PERMISSION_BITS, PROCFS, TMPFS } from "./inode.ts";
import { existing, findInode, inodeOf, locate, NAME_MAX } from "./path.ts";
import { bitsLost, maySetGroupId } from "./set_id.ts";
import { SymbolicLink } from "./symbolic_link.ts";

/** `ST_VALID` and `ST_RELATIME`. */
const MOUNT_FLAGS = 0x20 | 0x1000;
/** `AT_NO_AUTOMOUNT` and `AT_STATX_SYNC_TYPE`, which are for mounts that there are none of. */
const IDLE_STAT_FLAGS = 0x800 | 0x6000;
const AT_FLAGS = arg.flags("flags", { AT_SYMLINK_NOFOLLOW, AT_EMPTY_PATH });
const PATH = [arg.folder("folder"), arg.string("path")] as const;
const MODE = arg.flags("mode", {});

function atPath(thread: Thread, from: number, path: number, flags: number = 0): Inode | number {
  return flags & ~(AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH)
    ? -EINVAL
    : findInode(thread, from, path, flags);
}

function atDescriptor({ files }: Thread, descriptor: number): Inode | number {
  return files.file(descriptor)?.inode ?? -EBADF;
}

function stat({ space }: Thread, inode: Inode | number, buffer: number): number {
  return typeof inode === "number" ? inode : copyOut(space, buffer, STAT.encode(inode.stat()));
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

function chmod({ credentials, kernel }: Thread, inode: Inode | number, mode: number): number {
  if (typeof inode === "number") return inode;
  if (!inode.belongsTo(credentials) || inode.kind.fileSystem === PROCFS) return -EPERM;
  const allowed = maySetGroupId(credentials, inode.gid)
    ? PERMISSION_BITS
    : PERMISSION_BITS & ~S_ISGID;
  inode.mode = inode.kind.type | (mode & allowed);
  inode.ctime = kernel.clock.now;
  return 0;
}

function chown(
  { credentials, kernel }: Thread,
  inode: Inode | number,
  uid: number,
  gid: number,
): number {
  if (typeof inode === "number") return inode;
  if (inode.kind.fileSystem === PROCFS) return -EPERM;
  const owner = inode.belongsTo(credentials);
  const userAllowed = uid === NO_ID || (owner && uid === inode.uid);
  const groupAllowed = gid === NO_ID || (owner && (gid === inode.gid || inGroup(credentials, gid)));
  if (!(userAllowed && groupAllowed) && !isRoot(credentials)) return -EPERM;
  const lost = inode.kind.type === S_IFDIR ? 0 : bitsLost(inode, credentials);
  if (lost && !owner) return -EPERM;
  inode.mode &= ~lost;
  if (uid !== NO_ID) inode.uid = uid;
  if (gid !== NO_ID) inode.gid = gid;
  inode.ctime = kernel.clock.now;
  return 0;
}

/** The `stat`, `statfs`, `chmod` and `chown` calls, `readlinkat`, `faccessat` and `umask`. */
export const attributeSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "newfstatat",
    args: [...PATH, arg.address("buffer"), AT_FLAGS],
    handler(thread, from, path, buffer, flags): number {
      // Here alone, a null path counts as an empty one.
      const inode = path === 0 && flags & AT_EMPTY_PATH
        ? inodeOf(thread, from) ?? -EBADF
        : atPath(thread, from, path, flags & ~IDLE_STAT_FLAGS);
      return stat(thread, inode, buffer);
    },
  }),
  defineSyscall({
    name: "fstat",
    args: [arg.int("descriptor"), arg.address("buffer")],
    handler: (thread, descriptor, buffer) => stat(thread, atDescriptor(thread, descriptor), buffer),
  }),
  defineSyscall({
    name: "fchmodat",
    args: [...PATH, MODE],
    handler: (thread, from, path, mode) => chmod(thread, atPath(thread, from, path), mode),
  }),
  defineSyscall({
    name: "fchmod",
    args: [arg.int("descriptor"), MODE],
    handler: (thread, descriptor, mode) => chmod(thread, atDescriptor(thread, descriptor), mode),
  }),
  defineSyscall({
    name: "fchownat",
    args: [...PATH, arg.id("uid"), arg.id("gid"), AT_FLAGS],
    handler: (thread, from, path, uid, gid, flags) =>
      chown(thread, atPath(thread, from, path, flags), uid, gid),
  }),
  defineSyscall({
    name: "fchown",
    args: [arg.int("descriptor"), arg.id("uid"), arg.id("gid")],
    handler: (thread, descriptor, uid, gid) =>
      chown(thread, atDescriptor(thread, descriptor), uid, gid),
  }),
  defineSyscall({
    name: "statfs",
    args: [arg.string("path"), arg.address("buffer")],
    handler: (thread, path, buffer) => statfs(thread, atPath(thread, AT_FDCWD, path), buffer),
  }),
  defineSyscall({
    name: "fstatfs",
    args: [arg.int("descriptor"), arg.address("buffer")],
    handler: (thread, descriptor, buffer) =>
      statfs(thread, atDescriptor(thread, descriptor), buffer),
  }),
  defineSyscall({
    name: "readlinkat",
    args: [...PATH, arg.address("buffer"), arg.int("length")],
    handler(thread, from, path, buffer, length): number {
      if (length <= 0) return -EINVAL;
      const link = atPath(thread, from, path, AT_SYMLINK_NOFOLLOW);
      if (typeof link === "number") return link;
      if (!(link instanceof SymbolicLink)) return -EINVAL;
      const bytes = fromOsString(link.text).subarray(0, length);
      return copyOut(thread.space, buffer, bytes) || bytes.length;
    },
  }),
  defineSyscall({
    name: "faccessat",
    args: [...PATH, arg.flags("wanted", { F_OK, R_OK, W_OK, X_OK })],
    handler(thread, from, path, wanted): number {
      if (wanted & ~(R_OK | W_OK | X_OK)) return -EINVAL;
      const { uid, gid, groups } = thread.credentials;
      const realUser = { uid: allIds(uid.real), gid: allIds(gid.real), groups };
      const inode = existing(locate(thread, from, path, "follow", realUser));
      if (typeof inode === "number") return inode;
      return inode.allows(realUser, wanted) ? 0 : -EACCES;
    },
  }),
  defineSyscall({
    name: "umask",
    args: [MODE],
    handler({ files }, mask): number {
      const old = files.umask;
      files.umask = mask & 0o777;
      return old;
    },
  }),
];
