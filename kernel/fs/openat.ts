import {
  EACCES,
  EEXIST,
  EINVAL,
  EISDIR,
  ELOOP,
  EMFILE,
  ENOMEM,
  ENOSPC,
  ENOSYS,
  ENOTDIR,
  EOPNOTSUPP,
  EPERM,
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
  W_OK,
} from "../../abi/fcntl.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { freeDescriptor } from "./descriptors.ts";
import { Directory } from "./directory.ts";
import { type Inode, PERMISSION_BITS } from "./inode.ts";
import { OpenFile } from "./open_file.ts";
import {
  absolutePath,
  checkCreatable,
  checkName,
  existing,
  isOrdinary,
  type Place,
  walk,
} from "./path.ts";
import { RegularFile } from "./regular_file.ts";
import { dropSetId } from "./set_id.ts";

const MAX_LABEL = 255;
/** The flags that stay with an open file, and that `F_GETFL` shows. */
const KEPT_FLAGS = O_ACCMODE | O_APPEND | O_NONBLOCK | O_SYNC | O_ASYNC | O_DIRECT | O_DIRECTORY |
  O_NOFOLLOW | O_NOATIME;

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
      O_DIRECTORY,
      O_NOFOLLOW,
      O_NOATIME,
      O_CLOEXEC,
    }),
    arg.flags("mode", {}),
  ],
  transientErrors: [EMFILE, ENOMEM, ENOSPC],
  canMeet: (errno, [_from, _path, flags]) => errno !== ENOSPC || (flags & O_CREAT) !== 0,
  unsupported: "`O_TMPFILE`: `EOPNOTSUPP`. `O_PATH`: `ENOSYS`.",
  handler(thread, from, pathAddress, flags, mode): number {
    if (flags & O_PATH) return -ENOSYS;
    if (flags & O_TMPFILE & ~O_DIRECTORY) return -EOPNOTSUPP;
    if (flags & O_CREAT && flags & O_DIRECTORY) return -EINVAL;
    const descriptor = freeDescriptor(thread);
    if (descriptor < 0) return descriptor;
    const follows = !(flags & O_NOFOLLOW || (flags & O_CREAT && flags & O_EXCL));
    const place = walk(thread, from, pathAddress, follows ? "follow" : "keep");
    if (typeof place === "number") return place;
    if (flags & O_CREAT && place.wantsFolder && isOrdinary(place)) return -EISDIR;
    const error = checkName(place);
    if (error) return error;

    const inode = place.inode || !(flags & O_CREAT)
      ? openExisting(thread, place, flags)
      : createFile(thread, place, mode);
    if (typeof inode === "number") return inode;
    const kept = (flags & KEPT_FLAGS) | (flags & O_SYNC ? O_DSYNC : 0) | O_LARGEFILE;
    const file = new OpenFile(thread.kernel.fs, inode, kept, labelOf(place));
    return thread.files.set(descriptor, file, (flags & O_CLOEXEC) !== 0);
  },
});

/** A file's absolute path. Only the end of a long one is kept, as folders can nest without limit. */
function labelOf(place: Place): string {
  const path = absolutePath(place);
  return path.length <= MAX_LABEL ? path : ["...", ...path.slice(-MAX_LABEL)].join("");
}

function openExisting({ credentials }: Thread, place: Place, flags: number): Inode | number {
  const inode = existing(place);
  if (typeof inode === "number") return inode;
  if (flags & O_CREAT && flags & O_EXCL) return -EEXIST;
  const access = flags & O_ACCMODE;
  const wanted = (access === O_WRONLY ? 0 : R_OK) |
    (access !== O_RDONLY || flags & O_TRUNC ? W_OK : 0);
  if (inode instanceof Directory) {
    if (wanted & W_OK || flags & O_CREAT) return -EISDIR;
  } else if (flags & O_DIRECTORY) return -ENOTDIR;
  if (inode.kind.type === S_IFLNK) return -ELOOP;
  if (!inode.allows(credentials, wanted)) return -EACCES;
  if (flags & O_NOATIME && !inode.belongsTo(credentials)) return -EPERM;
  if (flags & O_DIRECT & ~(inode.kind.specialFlags ?? 0)) return -EINVAL;
  if (flags & O_TRUNC && inode instanceof RegularFile) {
    dropSetId(inode, credentials);
    inode.truncate(0);
  }
  return inode;
}

function createFile(
  { kernel, credentials: creator, files: { umask } }: Thread,
  { folder, name }: Place,
  mode: number,
): Inode | number {
  const error = checkCreatable(folder, creator);
  if (error) return error;
  return kernel.fs.createIn(
    folder,
    name,
    { creator, mode: S_IFREG | (mode & PERMISSION_BITS), umask },
    (attributes) => new RegularFile(kernel, attributes),
  ) ?? -ENOSPC;
}
