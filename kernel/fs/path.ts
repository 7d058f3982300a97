// Turns a path in user memory into the folder and the name that it ends at.

import { EACCES, EBADF, ELOOP, ENAMETOOLONG, ENOENT, ENOTDIR } from "../../abi/errno.ts";
import { AT_EMPTY_PATH, AT_FDCWD, AT_SYMLINK_NOFOLLOW, W_OK, X_OK } from "../../abi/fcntl.ts";
import { fromOsString, toOsString } from "../../abi/os_string.ts";
import { readString } from "../../mm/user_copy.ts";
import type { Credentials } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import { Directory } from "./directory.ts";
import type { Inode } from "./inode.ts";
import { MagicLink } from "./magic_link.ts";
import { SymbolicLink } from "./symbolic_link.ts";
import { TREE } from "./touches.ts";

/** The most bytes in a path, with its NUL. */
export const PATH_MAX = 4096;
/** The most bytes in one name. */
export const NAME_MAX = 255;
/** The most symbolic links that one path may lead through. */
const MAX_LINKS = 40;

/** A path: the address of one in user memory, or the text of one that the kernel has read. */
export type Path = number | string;

/** Where a path leads. */
export interface Place {
  /** The path as it was given. */
  readonly path: string;
  readonly folder: Directory;
  /** The last component, which may be `.` or `..`; empty for the root. */
  readonly name: string;
  /** What has that name now. */
  readonly inode: Inode | undefined;
  /** The link of `/proc` that has that name, if it was followed to `inode`. */
  readonly link?: MagicLink;
  /** Whether the path ends in a slash. */
  readonly wantsFolder: boolean;
}

/**
 * What to do with a link that ends a path. `lstat` keeps it, unless a slash comes after it. Calls
 * that make or remove a name mean that very entry, slash or not. `O_CREAT` follows it only if no slash
 * comes after it, since a name with one can never be made.
 */
export type LastLink = "follow" | "keep" | "entry" | "create";

/** Follows a path, relative to descriptor `from`. Only its last component may be missing. */
export function locate(
  thread: Thread,
  from: number,
  path: Path,
  lastLink: LastLink,
  caller: Credentials = thread.credentials,
): Place | number {
  const place = walk(thread, from, path, lastLink, caller);
  return typeof place === "number" ? place : checkName(place) || place;
}

/** `locate` without `checkName`, for a call in which Linux checks something else first. */
export function walk(
  thread: Thread,
  from: number,
  given: Path,
  lastLink: LastLink,
  caller: Credentials = thread.credentials,
): Place | number {
  const path = readPath(thread, given);
  if (typeof path === "number") return path;
  if (thread.call) thread.call.path = from === AT_FDCWD ? path : undefined;
  if (path === "") return -ENOENT;
  const { footprint, tracer, fs: { root } } = thread.kernel;
  footprint?.reads(TREE);
  footprint?.reads(thread.files.context.name);
  let inode = path.startsWith("/") ? root : inodeOf(thread, from);
  if (!inode) return -EBADF;

  let [folder, name, wantsFolder, linksLeft] = [root, "", path.endsWith("/"), MAX_LINKS];
  let link: MagicLink | undefined;
  // The names that are still to come, the next one last. A link puts its own on top.
  const names = namesIn(path);
  while (names.length > 0) {
    if (!inode) return -ENOENT;
    if (!(inode instanceof Directory)) return -ENOTDIR;
    [folder, name, link] = [inode, names.pop()!, undefined];
    // What is in `/proc` depends on everything, but for the link that glibc reads at every start.
    if (folder.fixed && path !== "/proc/self/exe") footprint?.touchesAll();
    if (!folder.allows(caller, X_OK)) return -EACCES;
    const channel = folder.channels?.get(name);
    if (channel) tracer!.acquire(thread, channel);
    const isLast = names.length === 0;
    const error = isLast ? 0 : checkName({ folder, name });
    if (error) return error;
    inode = name === "." ? folder : name === ".." ? folder.parent : folder.lookup(name, thread.tid);
    const follows = !isLast || lastLink === "follow" ||
      lastLink === (wantsFolder ? "keep" : "create");
    if (!follows || !(inode instanceof SymbolicLink)) continue;
    if (linksLeft-- === 0) return -ELOOP;
    if (!inode.isOpenTo(thread)) return -EACCES;
    inode.markAccessed(thread.kernel.fs.now);
    if (inode instanceof MagicLink) {
      [link, inode] = [inode, inode.target];
      continue;
    }
    const { text }: SymbolicLink = inode;
    wantsFolder ||= isLast && text.endsWith("/");
    names.push(...namesIn(text));
    if (text.startsWith("/")) folder = root;
    [inode, name] = [folder, ""];
  }
  return { path, folder, name, inode, link, wantsFolder };
}

/** A path's components, from the last to the first. */
function namesIn(path: string): string[] {
  return path.split("/").filter((name) => name !== "").reverse();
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
export function absolutePath(
  { folder, name, link }: Pick<Place, "folder" | "name" | "link">,
): string {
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
  path: Path,
  flags: number = 0,
  caller: Credentials = thread.credentials,
): Inode | number {
  if (flags & AT_EMPTY_PATH && readPath(thread, path) === "") {
    return inodeOf(thread, from) ?? -EBADF;
  }
  return existing(
    locate(thread, from, path, flags & AT_SYMLINK_NOFOLLOW ? "keep" : "follow", caller),
  );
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

/** The inode of a descriptor, even of one from `O_PATH`; or a negated errno. */
export function inodeNamedBy({ kernel, files }: Thread, descriptor: number): Inode | number {
  kernel.footprint?.reads(files.descriptors.nameOf(descriptor));
  return files.descriptor(descriptor)?.file.inode ?? -EBADF;
}

/** The inode of a descriptor, or of `AT_FDCWD`. */
function inodeOf({ kernel, files }: Thread, descriptor: number): Inode | undefined {
  kernel.footprint?.reads(
    descriptor === AT_FDCWD ? files.context.name : files.descriptors.nameOf(descriptor),
  );
  return descriptor === AT_FDCWD ? files.cwd : files.descriptor(descriptor)?.file.inode;
}

/** The text of a path, or a negated errno. */
export function readPath({ space }: Thread, path: Path): string | number {
  if (typeof path === "string") return path;
  const bytes = readString(space, path, PATH_MAX);
  if (typeof bytes === "number") return bytes;
  return bytes.length === PATH_MAX ? -ENAMETOOLONG : toOsString(bytes);
}
