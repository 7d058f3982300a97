// The calls that make and read links, and that make FIFOs.

import { EACCES, EINVAL, ENOENT, ENOSPC, EPERM, EXDEV } from "../../abi/errno.ts";
import {
  AT_EMPTY_PATH,
  AT_SYMLINK_FOLLOW,
  AT_SYMLINK_NOFOLLOW,
  R_OK,
  S_IFBLK,
  S_IFCHR,
  S_IFDIR,
  S_IFIFO,
  S_IFLNK,
  S_IFMT,
  S_IFREG,
  S_IFSOCK,
  W_OK,
} from "../../abi/fcntl.ts";
import { fromOsString } from "../../abi/os_string.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { type Credentials, isRoot } from "../process/credentials.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { Directory } from "./directory.ts";
import { Fifo } from "./fifo.ts";
import { type Attributes, Inode, PERMISSION_BITS, TMPFS } from "./inode.ts";
import { createAt, createIn, vacancy } from "./new_name.ts";
import { checkCreatable, findInode, readPath } from "./path.ts";
import { RegularFile } from "./regular_file.ts";
import { grantsRights } from "./set_id.ts";
import { SymbolicLink } from "./symbolic_link.ts";
import { touchPaths } from "./touches.ts";

const linkat = defineSyscall({
  name: "linkat",
  args: [
    arg.folder("oldFolder"),
    arg.string("old"),
    arg.folder("newFolder"),
    arg.string("new"),
    arg.flags("flags", { AT_SYMLINK_FOLLOW, AT_EMPTY_PATH }),
  ],
  transientErrors: [ENOSPC],
  touches: touchPaths,
  handler(thread, oldFrom, oldPath, newFrom, newPath, flags): number {
    const { kernel, credentials } = thread;
    if (flags & ~(AT_SYMLINK_FOLLOW | AT_EMPTY_PATH)) return -EINVAL;
    const lookup = (flags & AT_EMPTY_PATH) | (flags & AT_SYMLINK_FOLLOW ? 0 : AT_SYMLINK_NOFOLLOW);
    const inode = findInode(thread, oldFrom, oldPath, lookup);
    if (typeof inode === "number") return inode;
    const place = vacancy(thread, newFrom, newPath, false);
    if (typeof place === "number") return place;
    const { folder, name } = place;
    if (folder.fixed) return -ENOENT;
    if (inode.device !== folder.device) return -EXDEV;
    if (!mayLink(credentials, inode)) return -EPERM;
    const error = checkCreatable(folder, credentials);
    if (error) return error;
    if (inode instanceof Directory) return -EPERM;
    if (!inode.linked && !(inode instanceof RegularFile && inode.isLinkable)) return -ENOENT;
    if (!kernel.fs.addName(folder, name, inode)) return -ENOSPC;
    if (inode instanceof RegularFile) inode.isLinkable = false;
    return 0;
  },
});

/** Linux's `protected_hardlinks`: nobody may keep another's file alive unless they could change it. */
function mayLink(caller: Credentials, inode: Inode): boolean {
  return inode.belongsTo(caller) ||
    (inode.kind.type === S_IFREG && !grantsRights(inode) && inode.allows(caller, R_OK | W_OK));
}

const symlinkat = defineSyscall({
  name: "symlinkat",
  args: [arg.string("old"), arg.folder("folder"), arg.string("path")],
  transientErrors: [ENOSPC],
  touches: touchPaths,
  handler(thread, textAddress, from, path): number {
    const text = readPath(thread, textAddress);
    if (typeof text === "number") return text;
    if (text === "") return -ENOENT;
    const link = createAt(
      thread,
      from,
      path,
      S_IFLNK | 0o777,
      (attributes) => new SymbolicLink(attributes, text),
    );
    return typeof link === "number" ? link : 0;
  },
});

const readlinkat = defineSyscall({
  name: "readlinkat",
  args: [arg.folder("folder"), arg.string("path"), arg.address("buffer"), arg.int("length")],
  touches: touchPaths,
  handler(thread, from, pathAddress, buffer, length): number {
    if (length <= 0) return -EINVAL;
    const path = readPath(thread, pathAddress);
    if (typeof path === "number") return path;
    const link = findInode(thread, from, path, AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH);
    if (typeof link === "number") return link;
    if (!(link instanceof SymbolicLink)) return path === "" ? -ENOENT : -EINVAL;
    if (!link.isOpenTo(thread)) return -EACCES;
    link.markAccessed(thread.kernel.fs.now);
    const bytes = fromOsString(link.text).subarray(0, length);
    return copyOut(thread.space, buffer, bytes) || bytes.length;
  },
});

/** The file that `bind` or `mknod` makes for a socket. It holds nothing. */
export class SocketNode extends Inode {
  constructor(attributes: Attributes) {
    super({ type: S_IFSOCK, fileSystem: TMPFS }, attributes);
  }
}

const mknodat = defineSyscall({
  name: "mknodat",
  args: [
    arg.folder("folder"),
    arg.string("path"),
    arg.flags("mode", { S_IFSOCK, S_IFREG, S_IFBLK, S_IFCHR, S_IFIFO }),
    arg.id("device"),
  ],
  transientErrors: [ENOSPC],
  unsupported: "Devices: `EPERM`, for root too.",
  touches: touchPaths,
  handler(thread, from, path, mode, _device): number {
    const { kernel, credentials } = thread;
    const type = mode & S_IFMT || S_IFREG;
    if (type === S_IFDIR) return -EPERM;
    if (![S_IFREG, S_IFIFO, S_IFSOCK, S_IFCHR, S_IFBLK].includes(type)) return -EINVAL;
    const place = vacancy(thread, from, path, false);
    if (typeof place === "number") return place;
    if (type === S_IFCHR || type === S_IFBLK) {
      return checkCreatable(place.folder, credentials) ||
        (isRoot(credentials) ? lack(thread, EPERM, "device nodes") : -EPERM);
    }
    const inode = createIn(
      thread,
      place,
      type | (mode & PERMISSION_BITS),
      (attributes) =>
        type === S_IFREG
          ? new RegularFile(kernel, attributes)
          : type === S_IFIFO
          ? new Fifo(kernel, attributes)
          : new SocketNode(attributes),
    );
    return typeof inode === "number" ? inode : 0;
  },
});

/** `linkat`, `symlinkat`, `readlinkat` and `mknodat`. */
export const linkSyscalls: readonly Syscall[] = [linkat, symlinkat, readlinkat, mknodat];
