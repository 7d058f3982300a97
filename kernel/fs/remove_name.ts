// What `unlinkat` and `renameat2` have in common.

import { EBUSY, EISDIR, ENOTDIR, ENOTEMPTY, EPERM } from "../../abi/errno.ts";
import { S_ISVTX } from "../../abi/fcntl.ts";
import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";
import { Directory } from "./directory.ts";
import type { Inode } from "./inode.ts";
import { checkChangeable, type Place } from "./path.ts";

/** 0 if the caller may take an inode's name away, given that it is meant to be a folder or not. */
export function checkRemovable(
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
export function removeName({ fs }: Kernel, { folder, name, inode }: Place): number {
  if (inode instanceof Directory && inode.names().length > 0) return -ENOTEMPTY;
  fs.removeName(folder, name);
  return 0;
}
