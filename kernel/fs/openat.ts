import {
  EACCES,
  EEXIST,
  EINVAL,
  EISDIR,
  ELOOP,
  EMFILE,
  ENOMEM,
  ENOSPC,
  ENOTDIR,
  ENXIO,
  EOPNOTSUPP,
  EPERM,
  ETXTBSY,
} from "../../abi/errno.ts";
import {
  O_ACCMODE,
  O_APPEND,
  O_ASYNC,
  O_CLOEXEC,
  O_CREAT,
  O_DIRECT,
  O_DIRECTORY,
  O_DSYNC,
  O_EXCL,
  O_LARGEFILE,
  O_NOATIME,
  O_NOFOLLOW,
  O_NONBLOCK,
  O_PATH,
  O_RDONLY,
  O_RDWR,
  O_SYNC,
  O_TMPFILE,
  O_TRUNC,
  O_WRONLY,
  R_OK,
  S_IFLNK,
  S_IFREG,
  S_IFSOCK,
  W_OK,
  X_OK,
} from "../../abi/fcntl.ts";
import type { Thread } from "../process/thread.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { type Blocking, resultOf } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { isRunning } from "./busy.ts";
import { freeDescriptor } from "./descriptors.ts";
import { Directory } from "./directory.ts";
import { type Inode, PERMISSION_BITS } from "./inode.ts";
import { createIn } from "./new_name.ts";
import { OpenFile } from "./open_file.ts";
import {
  absolutePath,
  checkName,
  existing,
  isOrdinary,
  type LastLink,
  type Place,
  walk,
} from "./path.ts";
import { RegularFile } from "./regular_file.ts";
import { inheritedFrom } from "./set_id.ts";
import { resize } from "./storage.ts";
import { touchPaths } from "./touches.ts";

const MAX_LABEL = 255;
/** The bit that `O_TMPFILE` adds to `O_DIRECTORY`. */
const UNNAMED = O_TMPFILE & ~O_DIRECTORY;
/** The flags that `O_PATH` leaves in force. */
const PATH_FLAGS = O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;
/** The flags that stay with an open file, and that `F_GETFL` shows. */
const KEPT_FLAGS = O_ACCMODE | O_APPEND | O_NONBLOCK | O_SYNC | O_ASYNC | O_DIRECT | O_DIRECTORY |
  O_NOFOLLOW | O_NOATIME | O_PATH | UNNAMED;

/** Opens a file, making it if asked to. */
export const openat: Syscall = defineSyscall({
  name: "openat",
  args: [
    arg.folder("folder"),
    arg.string("path"),
    arg.flags("flags", {
      O_RDONLY,
      O_WRONLY,
      O_RDWR,
      O_CREAT,
      O_EXCL,
      O_TRUNC,
      O_APPEND,
      O_NONBLOCK,
      O_SYNC,
      O_DSYNC,
      O_ASYNC,
      O_DIRECT,
      O_TMPFILE,
      O_DIRECTORY,
      O_NOFOLLOW,
      O_NOATIME,
      O_CLOEXEC,
      O_PATH,
    }),
    arg.flags("mode", {}),
  ],
  transientErrors: [EMFILE, ENOMEM, ENOSPC],
  canMeet: (errno, [_from, _path, flags]) =>
    errno !== ENOSPC || (flags & (O_CREAT | UNNAMED)) !== 0,
  touches: touchOpening,
  handler(thread, from, path, requested, mode): number | Blocking {
    const flags = requested & O_PATH ? requested & PATH_FLAGS : requested;
    if (flags & O_CREAT && flags & O_DIRECTORY) return -EINVAL;
    if (flags & UNNAMED && (!(flags & O_DIRECTORY) || (flags & O_ACCMODE) === O_RDONLY)) {
      return -EINVAL;
    }
    const descriptor = freeDescriptor(thread);
    if (descriptor < 0) return descriptor;
    const place = walk(
      thread,
      from,
      path,
      lastLinkFor(flags),
    );
    if (typeof place === "number") return place;
    if (flags & O_CREAT && place.wantsFolder && isOrdinary(place)) return -EISDIR;
    const error = checkName(place);
    if (error) return error;

    const creates = !place.inode && (flags & O_CREAT) !== 0;
    const inode = flags & UNNAMED
      ? createUnnamed(thread, place, flags, mode)
      : creates
      ? createIn(thread, place, S_IFREG | (mode & PERMISSION_BITS), (attributes) =>
        new RegularFile(thread.kernel, attributes))
      : openExisting(thread, place, flags);
    if (typeof inode === "number") return inode;
    const kept = (flags & KEPT_FLAGS) | (flags & O_SYNC ? O_DSYNC : 0) |
      (flags & O_PATH ? 0 : O_LARGEFILE);
    const label = labelOf(place) + (flags & UNNAMED ? `/#${inode.number}` : "");
    const file = new OpenFile(thread.kernel.fs, inode, kept, label);
    file.hasCreated = creates;
    thread.call!.hold(file);
    thread.call!.declare();
    return finishOpening(thread, file, flags);
  },
});

/** Once the file is known, so is what opening it touches. */
function touchOpening(footprint: Footprint, _values: unknown, { call }: Thread): void {
  const file = call?.held?.[0];
  if (!(file instanceof OpenFile)) return touchPaths(footprint);
  if (!file.isPathOnly) file.inode.touches(footprint, "open", file);
}

function lastLinkFor(flags: number): LastLink {
  if (flags & O_CREAT) return flags & (O_EXCL | O_NOFOLLOW) ? "entry" : "create";
  return flags & O_NOFOLLOW ? "keep" : "follow";
}

/** Lets the inode have its say, which for a FIFO may take a while, and gives the file a descriptor. */
function* finishOpening(thread: Thread, file: OpenFile, flags: number): Blocking {
  const error = yield* resultOf(file.isPathOnly ? 0 : file.inode.open(file));
  file.wasRefused = error !== 0;
  if (error) return error;
  if (flags & O_DIRECT && file.inode.kind.type !== S_IFREG) return -EINVAL;
  const descriptor = freeDescriptor(thread);
  return descriptor < 0
    ? descriptor
    : thread.files.set(descriptor, file, (flags & O_CLOEXEC) !== 0);
}

/** A file's absolute path. Only the end of a long one is kept, as folders can nest without limit. */
function labelOf(place: Place): string {
  const path = absolutePath(place);
  return path.length <= MAX_LABEL ? path : ["...", ...path.slice(-MAX_LABEL)].join("");
}

function openExisting(thread: Thread, place: Place, flags: number): Inode | number {
  const { credentials, kernel } = thread;
  const inode = existing(place);
  if (typeof inode === "number") return inode;
  if (flags & O_CREAT && flags & O_EXCL) return -EEXIST;
  const access = flags & O_ACCMODE;
  const wanted = (access === O_WRONLY ? 0 : R_OK) |
    (access !== O_RDONLY || flags & O_TRUNC ? W_OK : 0);
  if (inode instanceof Directory) {
    if (wanted & W_OK || flags & O_CREAT) return -EISDIR;
  } else if (flags & O_DIRECTORY) return -ENOTDIR;
  if (flags & O_PATH) return inode;
  const { type, specialFlags = 0 } = inode.kind;
  if (type === S_IFLNK) return -ELOOP;
  if (!inode.allows(credentials, wanted)) return -EACCES;
  if (flags & O_NOATIME && !inode.belongsTo(credentials)) return -EPERM;
  if (type === S_IFSOCK) return -ENXIO;
  if (flags & O_DIRECT & ~specialFlags) return -EINVAL;
  if (!(inode instanceof RegularFile)) return inode;
  if (wanted & W_OK && isRunning(kernel, inode)) return -ETXTBSY;
  return (flags & O_TRUNC && resize(thread, inode, 0)) || inode;
}

/** `O_TMPFILE`: a file that would belong in a folder, but has no name there. */
function createUnnamed(
  { kernel, credentials: creator, files }: Thread,
  place: Place,
  flags: number,
  mode: number,
): Inode | number {
  const folder = existing(place);
  if (typeof folder === "number") return folder;
  if (!(folder instanceof Directory)) return -ENOTDIR;
  if (!folder.allows(creator, W_OK | X_OK)) return -EACCES;
  if (folder.fixed) return -EOPNOTSUPP;
  const owner = inheritedFrom(folder, creator, S_IFREG | (mode & PERMISSION_BITS), files.umask);
  const file = kernel.fs.create(owner, (attributes) => new RegularFile(kernel, attributes));
  if (file) file.isLinkable = !(flags & O_EXCL);
  return file ?? -ENOSPC;
}
