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
} from "../../abi/errno.ts";
import { AT_FDCWD, AT_REMOVEDIR, RENAME_NOREPLACE, S_ISVTX, X_OK } from "../../abi/fcntl.ts";
import { toBytes } from "../../abi/text.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { Directory } from "./directory.ts";
import type { Inode } from "./inode.ts";
import { checkChangeable, existing, findInode, locate, PATH_MAX, type Place } from "./path.ts";

const mkdirat = defineSyscall({
  name: "mkdirat",
  args: [arg.folder("folder"), arg.string("path"), arg.flags("mode", {})],
  transientErrors: [ENOSPC],
  handler(thread, from, path, mode): number {
    const { kernel, credentials, files } = thread;
    const place = locate(thread, from, path);
    if (typeof place === "number") return place;
    const error = place.inode ? -EEXIST : checkChangeable(place.folder, credentials);
    if (error) return error;
    const folder = kernel.fs.create(
      credentials,
      mode & (S_ISVTX | 0o777) & ~files.umask,
      (attributes) => new Directory(attributes),
    );
    if (!folder) return -ENOSPC;
    place.folder.link(place.name, folder);
    return 0;
  },
});

function isOrdinary({ name }: Place): boolean {
  return name !== "" && name !== "." && name !== "..";
}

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
function remove(
  thread: Thread,
  { folder, name }: Place,
  inode: Inode,
  asFolder: boolean,
): number {
  const error = checkRemovable(thread, folder, inode, asFolder);
  if (error) return error;
  if (inode instanceof Directory && inode.entries.size > 0) return -ENOTEMPTY;
  folder.unlink(name);
  thread.kernel.fs.collect(inode);
  return 0;
}

const unlinkat = defineSyscall({
  name: "unlinkat",
  args: [arg.folder("folder"), arg.string("path"), arg.flags("flags", { AT_REMOVEDIR })],
  handler(thread, from, path, flags): number {
    if (flags & ~AT_REMOVEDIR) return -EINVAL;
    const place = locate(thread, from, path);
    if (typeof place === "number") return place;
    if (!isOrdinary(place)) {
      if (flags === 0) return -EISDIR;
      return place.name === "." ? -EINVAL : place.name === ".." ? -ENOTEMPTY : -EBUSY;
    }
    const inode = existing(place);
    return typeof inode === "number" ? inode : remove(thread, place, inode, flags !== 0);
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
    const source = locate(thread, oldFrom, oldPath);
    if (typeof source === "number") return source;
    const target = locate(thread, newFrom, newPath);
    if (typeof target === "number") return target;
    if (!isOrdinary(source) || !isOrdinary(target)) return -EBUSY;
    const inode = existing(source);
    if (typeof inode === "number") return inode;
    if (target.inode && flags & RENAME_NOREPLACE) return -EEXIST;
    const isFolder = inode instanceof Directory;
    if (target.wantsFolder && !isFolder) return -ENOTDIR;
    if (isFolder && target.folder.ancestry().includes(inode)) return -EINVAL;
    if (target.inode === inode) return 0;

    const error = checkRemovable(thread, source.folder, inode, isFolder) ||
      (target.inode
        ? remove(thread, target, target.inode, isFolder)
        : checkChangeable(target.folder, thread.credentials));
    if (error) return error;
    source.folder.unlink(source.name);
    target.folder.link(target.name, inode);
    return 0;
  },
});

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
    const path = toBytes(`${cwd.path}\0`);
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
