// The calls that change and enter folders.

import {
  EACCES,
  EBUSY,
  EINVAL,
  EISDIR,
  ENAMETOOLONG,
  ENOENT,
  ENOSPC,
  ENOTDIR,
  ENOTEMPTY,
  ERANGE,
} from "../../abi/errno.ts";
import { AT_FDCWD, AT_REMOVEDIR, S_IFDIR, S_ISVTX, X_OK } from "../../abi/fcntl.ts";
import { fromOsString } from "../../abi/os_string.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { Directory } from "./directory.ts";
import type { Inode } from "./inode.ts";
import { createAt } from "./new_name.ts";
import { findInode, inodeNamedBy, isOrdinary, locate, PATH_MAX } from "./path.ts";
import { checkRemovable, removeName } from "./remove_name.ts";
import { touchPaths, TREE } from "./touches.ts";

const mkdirat = defineSyscall({
  name: "mkdirat",
  args: [arg.folder("folder"), arg.string("path"), arg.flags("mode", {})],
  transientErrors: [ENOSPC],
  touches: touchPaths,
  handler(thread, from, path, mode): number {
    const kept = S_IFDIR | (mode & (S_ISVTX | 0o777));
    const folder = createAt(thread, from, path, kept, (attributes) => new Directory(attributes));
    return typeof folder === "number" ? folder : 0;
  },
});

const unlinkat = defineSyscall({
  name: "unlinkat",
  args: [arg.folder("folder"), arg.string("path"), arg.flags("flags", { AT_REMOVEDIR })],
  touches: touchPaths,
  handler(thread, from, path, flags): number {
    if (flags & ~AT_REMOVEDIR) return -EINVAL;
    const place = locate(thread, from, path, "entry");
    if (typeof place === "number") return place;
    if (!isOrdinary(place)) {
      if (flags === 0) return -EISDIR;
      return place.name === "." ? -EINVAL : place.name === ".." ? -ENOTEMPTY : -EBUSY;
    }
    const { folder, inode, wantsFolder } = place;
    if (!inode) return -ENOENT;
    if (wantsFolder && flags === 0) return inode instanceof Directory ? -EISDIR : -ENOTDIR;
    return checkRemovable(thread, folder, inode, flags !== 0) || removeName(thread.kernel, place);
  },
});

function enter({ files, credentials }: Thread, inode: Inode | number): number {
  if (typeof inode === "number") return inode;
  if (!(inode instanceof Directory)) return -ENOTDIR;
  if (!inode.allows(credentials, X_OK)) return -EACCES;
  files.cwd = inode;
  return 0;
}

const chdir = defineSyscall({
  name: "chdir",
  args: [arg.string("path")],
  touches: touchPaths,
  handler: (thread, path) => enter(thread, findInode(thread, AT_FDCWD, path)),
});

const fchdir = defineSyscall({
  name: "fchdir",
  args: [arg.int("descriptor")],
  touches: touchPaths,
  handler: (thread, descriptor) => enter(thread, inodeNamedBy(thread, descriptor)),
});

const getcwd = defineSyscall({
  name: "getcwd",
  args: [arg.address("buffer"), arg.size("length")],
  touches(footprint, _values, { files }): void {
    footprint.reads(TREE);
    footprint.reads(files.context.name);
  },
  handler({ files: { cwd }, space }, address, length): number {
    if (!cwd.linked) return -ENOENT;
    const path = fromOsString(`${cwd.path}\0`);
    if (path.length > PATH_MAX) return -ENAMETOOLONG;
    return path.length > length ? -ERANGE : copyOut(space, address, path) || path.length;
  },
});

/** The calls on folders. */
export const folderSyscalls: readonly Syscall[] = [
  mkdirat,
  unlinkat,
  chdir,
  fchdir,
  getcwd,
];
