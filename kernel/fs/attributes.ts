// The calls that change what is known about a file.

import { EACCES, EBADF, EINVAL, EOPNOTSUPP, EPERM } from "../../abi/errno.ts";
import {
  AT_EMPTY_PATH,
  AT_FDCWD,
  AT_SYMLINK_NOFOLLOW,
  F_SEAL_EXEC,
  S_IFDIR,
  S_IFLNK,
  S_ISGID,
  UTIME_NOW,
  UTIME_OMIT,
  W_OK,
} from "../../abi/fcntl.ts";
import { TIMESPEC, type Timespec } from "../../abi/structs.ts";
import { copyIn } from "../../mm/user_copy.ts";
import type { Kernel } from "../kernel.ts";
import { inGroup, isRoot, NO_ID } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import { SECOND } from "../time/clock.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { ANON_INODE_FS, type Inode, PERMISSION_BITS, PROCFS } from "./inode.ts";
import { findInode, type Path } from "./path.ts";
import { RegularFile } from "./regular_file.ts";
import { bitsLost, maySetGroupId } from "./set_id.ts";
import { touchesFile, touchPaths, TREE } from "./touches.ts";

/** The flags of an `at` call that `atPath` takes. */
export const AT_FLAGS: arg.Argument = arg.flags("flags", { AT_SYMLINK_NOFOLLOW, AT_EMPTY_PATH });
/** The first two arguments of an `at` call. */
export const PATH: readonly [arg.Argument, arg.Argument] = [
  arg.folder("folder"),
  arg.string("path"),
];
const MODE = arg.flags("mode", {});
/** The largest number below 2⁶³. A later time would be rounded up, and so wrap round. */
const LAST_SECOND = 2 ** 63 - 1024;

/** `findInode`, for flags that have not been checked yet. */
export function atPath(
  thread: Thread,
  from: number,
  path: Path,
  flags: number = 0,
): Inode | number {
  return flags & ~(AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH)
    ? -EINVAL
    : findInode(thread, from, path, flags);
}

/** The inode of a descriptor that gives access to it; or a negated errno. */
export function atDescriptor({ files }: Thread, descriptor: number): Inode | number {
  return files.file(descriptor)?.inode ?? -EBADF;
}

function touchRights({ footprint }: Kernel, inode: Inode): void {
  footprint?.writes(TREE);
  footprint?.writes(inode.nameOf("settings"));
}

function chmod({ credentials, kernel }: Thread, inode: Inode | number, mode: number): number {
  if (typeof inode === "number") return inode;
  touchRights(kernel, inode);
  if (inode.kind.fileSystem === ANON_INODE_FS) return -EOPNOTSUPP;
  if (!inode.belongsTo(credentials) || inode.kind.fileSystem === PROCFS) return -EPERM;
  if (inode.kind.type === S_IFLNK) return -EOPNOTSUPP;
  if (inode instanceof RegularFile && inode.seals & F_SEAL_EXEC && (inode.mode ^ mode) & 0o111) {
    return -EPERM;
  }
  const allowed = maySetGroupId(credentials, inode.gid)
    ? PERMISSION_BITS
    : PERMISSION_BITS & ~S_ISGID;
  inode.mode = inode.kind.type | (mode & allowed);
  inode.ctime = kernel.fs.now;
  return 0;
}

function chown(
  { credentials, kernel }: Thread,
  inode: Inode | number,
  uid: number,
  gid: number,
): number {
  if (typeof inode === "number") return inode;
  touchRights(kernel, inode);
  if (inode.kind.fileSystem === ANON_INODE_FS) return -EOPNOTSUPP;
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
  inode.ctime = kernel.fs.now;
  return 0;
}

const utimensat = defineSyscall({
  name: "utimensat",
  args: [...PATH, arg.address("times"), AT_FLAGS],
  handler(thread, from, path, address, flags): number {
    const { space, credentials, kernel: { fs: { now } } } = thread;
    const bytes = new Uint8Array(2 * TIMESPEC.size);
    const error = address && copyIn(space, address, bytes);
    if (error) return error;
    const times = TIMESPEC.decodeAll(bytes).map((time) =>
      address ? time : { sec: 0, nsec: UTIME_NOW }
    );
    if (times.every(({ nsec }) => nsec === UTIME_OMIT)) return 0;
    // This is how `futimens` names its descriptor.
    const byDescriptor = path === 0 && from !== AT_FDCWD;
    if (byDescriptor && flags !== 0) return -EINVAL;
    const inode = byDescriptor ? atDescriptor(thread, from) : atPath(thread, from, path, flags);
    if (typeof inode === "number") return inode;
    const isValid = ({ nsec }: Timespec): boolean =>
      (nsec >= 0 && nsec < SECOND) || nsec === UTIME_NOW || nsec === UTIME_OMIT;
    if (!times.every(isValid)) return -EINVAL;
    if (inode.kind.fileSystem === PROCFS) return -EPERM;
    if (!inode.belongsTo(credentials)) {
      if (times.some(({ nsec }) => nsec !== UTIME_NOW)) return -EPERM;
      if (!inode.allows(credentials, W_OK)) return -EACCES;
    }
    [inode.atime, inode.mtime] = [inode.atime, inode.mtime].map((old, index) => {
      const { sec, nsec } = times[index];
      return nsec === UTIME_NOW
        ? now
        : nsec === UTIME_OMIT
        ? old
        : { sec: Math.min(sec, LAST_SECOND), nsec };
    });
    inode.ctime = now;
    return 0;
  },
});

/** The `chmod` and `chown` calls, `utimensat` and `umask`. */
export const attributeSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "fchmodat",
    args: [...PATH, MODE],
    touches: touchPaths,
    handler: (thread, from, path, mode) => chmod(thread, atPath(thread, from, path), mode),
  }),
  defineSyscall({
    name: "fchmod",
    args: [arg.int("descriptor"), MODE],
    touches: touchesFile(),
    handler: (thread, descriptor, mode) => chmod(thread, atDescriptor(thread, descriptor), mode),
  }),
  defineSyscall({
    name: "fchownat",
    args: [...PATH, arg.id("uid"), arg.id("gid"), AT_FLAGS],
    touches: touchPaths,
    handler: (thread, from, path, uid, gid, flags) =>
      chown(thread, atPath(thread, from, path, flags), uid, gid),
  }),
  defineSyscall({
    name: "fchown",
    args: [arg.int("descriptor"), arg.id("uid"), arg.id("gid")],
    touches: touchesFile(),
    handler: (thread, descriptor, uid, gid) =>
      chown(thread, atDescriptor(thread, descriptor), uid, gid),
  }),
  utimensat,
  defineSyscall({
    name: "umask",
    args: [MODE],
    touches: touchesNothing,
    handler({ files }, mask): number {
      const old = files.umask;
      files.umask = mask & 0o777;
      return old;
    },
  }),
];
