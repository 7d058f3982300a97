// What the calls that make a name have in common: `mkdirat`, `mknodat`, `symlinkat`, `bind` and more.

import { EEXIST, ENOENT, ENOSPC } from "../../abi/errno.ts";
import { S_IFDIR, S_IFLNK, S_IFMT } from "../../abi/fcntl.ts";
import type { Thread } from "../process/thread.ts";
import type { Attributes, Inode } from "./inode.ts";
import { checkCreatable, locate, type Path, type Place } from "./path.ts";

/** The place of a name that is not there yet, or a negated errno. */
export function vacancy(
  thread: Thread,
  from: number,
  path: Path,
  forFolder: boolean,
): Place | number {
  const place = locate(thread, from, path, "entry");
  if (typeof place === "number") return place;
  if (place.inode) return -EEXIST;
  return !place.folder.linked || (place.wantsFolder && !forFolder) ? -ENOENT : place;
}

/** Makes an inode at a path, or gives a negated errno. `mode` has its type, and the umask applies. */
export function createAt<T extends Inode>(
  thread: Thread,
  from: number,
  path: Path,
  mode: number,
  make: (attributes: Attributes) => T,
): T | number {
  const place = vacancy(thread, from, path, (mode & S_IFMT) === S_IFDIR);
  return typeof place === "number" ? place : createIn(thread, place, mode, make);
}

/** The same, at a place that is known to be vacant. */
export function createIn<T extends Inode>(
  { kernel, credentials: creator, files }: Thread,
  { folder, name }: Place,
  mode: number,
  make: (attributes: Attributes) => T,
): T | number {
  const umask = (mode & S_IFMT) === S_IFLNK ? 0 : files.umask;
  return checkCreatable(folder, creator) ||
    (kernel.fs.createIn(folder, name, { creator, mode, umask }, make) ?? -ENOSPC);
}
