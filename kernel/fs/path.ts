// Turns a path in user memory into the folder and the name that it ends at.

import { EACCES, EBADF, ENAMETOOLONG, ENOENT, ENOTDIR } from "../../abi/errno.ts";
import { AT_EMPTY_PATH, AT_FDCWD, AT_SYMLINK_NOFOLLOW, W_OK, X_OK } from "../../abi/fcntl.ts";
import { fromOsString, toOsString } from "../../abi/os_string.ts";
import { readString } from "../../mm/user_copy.ts";
import type { Credentials } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import { Directory } from "./directory.ts";
import type { Inode } from "./inode.ts";
import { MagicLink } from "./magic_link.ts";

/** The most bytes in a path, with its NUL. */
export const PATH_MAX = 4096;
/** The most bytes in one name. */
export const NAME_MAX = 255;

/** Where a path leads. */
export interface Place {
  /** The path as it was given. */
  readonly path: string;
  readonly folder: Directory;
  /** The last component, which may be `.` or `..`; empty for the root. */
  readonly name: string;
  /** What has that name now. */
  readonly inode: Inode | undefined;
  /** The link that has that name, if it was followed to `inode`. */
  readonly link?: MagicLink;
  /** Whether the path ends in a slash. */
  readonly wantsFolder: boolean;
}

/**
 * Follows a path, relative to descriptor `from`. Only its last component may be missing.
 *
 * @param followsLast Whether a link is followed even if it ends the path.
 */
export function locate(
  thread: Thread,
  from: number,
  address: number,
  followsLast: boolean,
  caller: Credentials = thread.credentials,
): Place | number {
  const place = walk(thread, from, address, followsLast, caller);
  return typeof place === "number" ? place : checkName(place) || place;
}

/** `locate` without `checkName`, for a call in which Linux checks something else first. */
export function walk(
  thread: Thread,
  from: number,
  address: number,
  followsLast: boolean,
  caller: Credentials = thread.credentials,
): Place | number {
  const path = readPath(thread, address);
  if (typeof path === "number") return path;
  if (path === "") return -ENOENT;
  let inode = path.startsWith("/") ? thread.kernel.fs.root : inodeOf(thread, from);
  if (!inode) return -EBADF;

  let folder = thread.kernel.fs.root;
  const names = path.split("/").filter((name) => name !== "");
  const wantsFolder = path.endsWith("/");
  let link: MagicLink | undefined;
  for (const [index, name] of names.entries()) {
    if (!inode) return -ENOENT;
    if (!(inode instanceof Directory)) return -ENOTDIR;
    folder = inode;
    if (!folder.allows(caller, X_OK)) return -EACCES;
    const isLast = index === names.length - 1;
    const error = isLast ? 0 : checkName({ folder, name });
    if (error) return error;
    inode = name === "." ? folder : name === ".." ? folder.parent : folder.lookup(name, thread.pid);
    const follows = followsLast || wantsFolder || !isLast;
    link = follows && inode instanceof MagicLink ? inode : undefined;
    if (link) inode = link.target;
  }
  return { path, folder, name: names.at(-1) ?? "", inode, link, wantsFolder };
}

/** 0 if a name can be looked up in a folder, or else a negated errno. */
export function checkName({ folder, name }: Pick<Place, "folder" | "name">): number {
  if (fromOsString(name).length <= NAME_MAX) return 0;
  return folder.linked ? -ENAMETOOLONG : -ENOENT;
}

/** Whether a place is an entry of its folder, and not `.`, `..` or the root. */
export function isOrdinary({ name }: Place): boolean {
  return name !== "" && name !== "." && name !== "..";
}

/** The absolute path of a place. */
export function absolutePath({ folder, name, link }: Place): string {
  return link?.targetPath ?? `${folder.path.replace(/\/$/, "")}/${name}`;
}

/** The inode at a place, which must exist; or a negated errno. */
export function existing(place: Place | number): Inode | number {
  if (typeof place === "number") return place;
  if (!place.inode) return -ENOENT;
  return place.wantsFolder && !(place.inode instanceof Directory) ? -ENOTDIR : place.inode;
}

/** The inode that an `at` call names: by a path, or under `AT_EMPTY_PATH` by `from` alone. */
export function findInode(
  thread: Thread,
  from: number,
  address: number,
  flags: number = 0,
): Inode | number {
  if (flags & AT_EMPTY_PATH && readPath(thread, address) === "") {
    return inodeOf(thread, from) ?? -EBADF;
  }
  return existing(locate(thread, from, address, !(flags & AT_SYMLINK_NOFOLLOW)));
}

/** 0 if the caller may add and remove names in a folder, or else a negated errno. */
export function checkChangeable(folder: Directory, caller: Credentials): number {
  if (!folder.linked) return -ENOENT;
  return !folder.fixed && folder.allows(caller, W_OK | X_OK) ? 0 : -EACCES;
}

/** The same for a new name. In a folder of the kernel's, that is simply not found. */
export function checkCreatable(folder: Directory, caller: Credentials): number {
  return folder.fixed ? -ENOENT : checkChangeable(folder, caller);
}

/** The inode of a descriptor, or of `AT_FDCWD`. */
export function inodeOf({ files }: Thread, descriptor: number): Inode | undefined {
  return descriptor === AT_FDCWD ? files.cwd : files.file(descriptor)?.inode;
}

function readPath({ space }: Thread, address: number): string | number {
  const bytes = readString(space, address, PATH_MAX);
  if (typeof bytes === "number") return bytes;
  return bytes.length === PATH_MAX ? -ENAMETOOLONG : toOsString(bytes);
}
