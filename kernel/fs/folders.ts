// The calls that change and enter folders.

import {
  EACCES,
  EBUSY,
  EEXIST,
  EINVAL,
  EISDIR,
  ENAMETOOLONG,
  ENOENT,
  ENOSPC,
  ENOTDIR,
  ENOTEMPTY,
  EPERM,
  ERANGE,
  EXDEV,
} from "../../abi/errno.ts";
import {
  AT_FDCWD,
  AT_REMOVEDIR,
  RENAME_NOREPLACE,
  S_IFDIR,
  S_ISVTX,
  W_OK,
  X_OK,
} from "../../abi/fcntl.ts";
import { fromOsString } from "../../abi/os_string.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { Directory } from "./directory.ts";
import type { Inode } from "./inode.ts";
import { createAt } from "./new_name.ts";
import {
  checkChangeable,
  checkName,
  findInode,
  isOrdinary,
  locate,
  PATH_MAX,
  type Place,
  walk,
} from "./path.ts";

const mkdirat = defineSyscall({
  name: "mkdirat",
  args: [arg.folder("folder"), arg.string("path"), arg.flags("mode", {})],
  transientErrors: [ENOSPC],
  handler(thread, from, path, mode): number {
    const kept = S_IFDIR | (mode & (S_ISVTX | 0o777));
    const folder = createAt(thread, from, path, kept, (attributes) => new Directory(attributes));
    return typeof folder === "number" ? folder : 0;
  },
});

/** 0 if the caller may take an inode's name away, given that it is meant to be a folder or not. */
function checkRemovable(
  { credentials }: Thread,
  folder: Directory,
  inode: Inode,
  asFolder: boolean,
): number {
  const error = checkChangeable(folder, credentials);
  if (error) return error;
  if (folder.mode & S_ISVTX && !inode.belongsTo(credentials) && !folder.belongsTo(credentials)) {
    return -EPERM;
  }
  if (!(inode instanceof Directory)) return asFolder ? -ENOTDIR : 0;
  return !asFolder ? -EISDIR : inode.fixed ? -EBUSY : 0;
}

/** Takes away the name at a place, unless it is a folder with something in it. */
function remove({ fs }: Kernel, { folder, name, inode }: Place): number {
  if (inode instanceof Directory && inode.entries.size > 0) return -ENOTEMPTY;
  fs.discard(fs.unlink(folder, name));
  return 0;
}

const unlinkat = defineSyscall({
  name: "unlinkat",
  args: [arg.folder("folder"), arg.string("path"), arg.flags("flags", { AT_REMOVEDIR })],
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
    return checkRemovable(thread, folder, inode, flags !== 0) || remove(thread.kernel, place);
  },
});

const renameat2 = defineSyscall({
  name: "renameat2",
  args: [
    arg.folder("oldFolder"),
    arg.string("old"),
    arg.folder("newFolder"),
    arg.string("new"),
    arg.flags("flags", { RENAME_NOREPLACE }),
  ],
  unsupported: "`RENAME_EXCHANGE` and `RENAME_WHITEOUT`: `EINVAL`.",
  handler(thread, oldFrom, oldPath, newFrom, newPath, flags): number {
    if (flags & ~RENAME_NOREPLACE) return -EINVAL;
    const source = walk(thread, oldFrom, oldPath, "entry");
    if (typeof source === "number") return source;
    const target = walk(thread, newFrom, newPath, "entry");
    if (typeof target === "number") return target;
    if (source.folder.kind.fileSystem !== target.folder.kind.fileSystem) return -EXDEV;
    if (!isOrdinary(source)) return -EBUSY;
    if (!isOrdinary(target)) return flags & RENAME_NOREPLACE ? -EEXIST : -EBUSY;
    if (!source.inode) return checkName(source) || -ENOENT;
    const error = target.folder.linked ? checkName(target) : -ENOENT;
    if (error) return error;
    if (target.inode && flags & RENAME_NOREPLACE) return -EEXIST;
    return rename(thread, source, source.inode, target);
  },
});

/** Moves `inode` from one place to another. It checks in Linux's order. */
function rename(thread: Thread, source: Place, inode: Inode, target: Place): number {
  const { kernel, credentials } = thread;
  const isFolder = inode instanceof Directory;
  if (!isFolder && (source.wantsFolder || target.wantsFolder)) return -ENOTDIR;
  if (isFolder && target.folder.ancestry().includes(inode)) return -EINVAL;
  if (source.folder.ancestry().some((above) => above === target.inode)) return -ENOTEMPTY;
  if (target.inode === inode) return 0;

  // A folder with a new parent has its `..` rewritten.
  const rewritesFolder = isFolder && target.folder !== source.folder;
  const error = checkRemovable(thread, source.folder, inode, isFolder) ||
    (target.inode
      ? checkRemovable(thread, target.folder, target.inode, isFolder)
      : checkChangeable(target.folder, credentials)) ||
    (rewritesFolder && !inode.allows(credentials, W_OK) ? -EACCES : 0) ||
    (target.inode ? remove(kernel, target) : 0);
  if (error) return error;
  kernel.fs.link(target.folder, target.name, kernel.fs.unlink(source.folder, source.name));
  return 0;
}

const chdir = defineSyscall({
  name: "chdir",
  args: [arg.string("path")],
  handler(thread, path): number {
    const inode = findInode(thread, AT_FDCWD, path);
    if (typeof inode === "number") return inode;
    if (!(inode instanceof Directory)) return -ENOTDIR;
    if (!inode.allows(thread.credentials, X_OK)) return -EACCES;
    thread.files.cwd = inode;
    return 0;
  },
});

const getcwd = defineSyscall({
  name: "getcwd",
  args: [arg.address("buffer"), arg.size("length")],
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
  renameat2,
  chdir,
  getcwd,
];
