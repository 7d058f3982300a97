import {
  EACCES,
  EBUSY,
  EEXIST,
  EINVAL,
  ENOENT,
  ENOTDIR,
  ENOTEMPTY,
  EXDEV,
} from "../../abi/errno.ts";
import { RENAME_EXCHANGE, RENAME_NOREPLACE, W_OK } from "../../abi/fcntl.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { Directory } from "./directory.ts";
import type { Inode } from "./inode.ts";
import { checkChangeable, checkName, isOrdinary, type Place, walk } from "./path.ts";
import { checkRemovable, removeName } from "./remove_name.ts";
import { touchPaths } from "./touches.ts";

const RENAME_WHITEOUT = 4;

/** Moves a name, or swaps two. */
export const renameat2: Syscall = defineSyscall({
  name: "renameat2",
  args: [
    arg.folder("oldFolder"),
    arg.string("old"),
    arg.folder("newFolder"),
    arg.string("new"),
    arg.flags("flags", { RENAME_NOREPLACE, RENAME_EXCHANGE, RENAME_WHITEOUT }),
  ],
  unsupported: "`RENAME_WHITEOUT`: `EINVAL`.",
  touches: touchPaths,
  handler(thread, oldFrom, oldPath, newFrom, newPath, flags): number {
    if (flags & RENAME_WHITEOUT) return lack(thread, EINVAL, "RENAME_WHITEOUT");
    if (![0, RENAME_NOREPLACE, RENAME_EXCHANGE].includes(flags)) return -EINVAL;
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
    if (flags & RENAME_EXCHANGE) return target.inode ? exchange(thread, source, target) : -ENOENT;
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
    (target.inode ? removeName(kernel, target) : 0);
  if (error) return error;
  kernel.fs.link(target.folder, target.name, kernel.fs.unlink(source.folder, source.name));
  return 0;
}

/** Swaps the inodes at two places. */
function exchange(thread: Thread, one: Place, other: Place): number {
  const { kernel: { fs }, credentials } = thread;
  const places = [one, other];
  const isFolder = ({ inode }: Place): boolean => inode instanceof Directory;
  const holds = (outer: Place, inner: Place): boolean =>
    inner.folder.ancestry().some((above) => above === outer.inode);
  if (places.some((place) => place.wantsFolder && !isFolder(place))) return -ENOTDIR;
  if (holds(one, other) || holds(other, one)) return -EINVAL;
  if (one.inode === other.inode) return 0;
  for (const place of places) {
    const error = checkRemovable(thread, place.folder, place.inode!, isFolder(place));
    if (error) return error;
  }
  const rewritten = one.folder === other.folder ? [] : places.filter(isFolder);
  if (rewritten.some(({ inode }) => !inode!.allows(credentials, W_OK))) return -EACCES;
  const [first, second] = places.map(({ folder, name }) => fs.unlink(folder, name));
  fs.link(one.folder, one.name, second);
  fs.link(other.folder, other.name, first);
  return 0;
}
