// An inode is a file of any type, apart from its names. Each type says how it is read and written.

import { EINVAL } from "../../abi/errno.ts";
import { POLLIN, POLLOUT, S_IFDIR, S_IFMT, X_OK } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Stat } from "../../abi/structs.ts";
import { type Credentials, inGroup, isRoot } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import type { Blocking } from "../scheduling/wait.ts";
import { BOOT_DATE } from "../time/clock.ts";
import type { OpenFile } from "./open_file.ts";

/** The permission bits of a mode, with set-id and sticky. */
export const PERMISSION_BITS = 0o7777;

/** What an inode starts with. */
export interface Attributes {
  readonly number: number;
  /** The permission bits. */
  readonly mode: number;
  readonly uid?: number;
  readonly gid?: number;
  readonly date?: number;
}

/** One `read` or `write`: `length` bytes at user `address`, for `offset` in the file. */
export interface Request {
  readonly thread: Thread;
  readonly file: OpenFile;
  readonly address: number;
  readonly length: number;
  readonly offset: number;
}

/** A file, folder, device or pipe. */
export abstract class Inode {
  readonly number: number;
  mode: number;
  uid: number;
  gid: number;
  mtime: number;
  ctime: number;
  /** Whether it has a name. There are no hard links, so it has at most one. */
  linked = false;
  /** The open files that refer to it. */
  opens = 0;
  /** Whether it has a position to seek to. */
  readonly seekable: boolean = true;

  constructor(type: number, { number, mode, uid = 0, gid = 0, date = BOOT_DATE }: Attributes) {
    this.number = number;
    this.mode = type | (mode & PERMISSION_BITS);
    this.uid = uid;
    this.gid = gid;
    this.mtime = this.ctime = date;
  }

  get size(): number {
    return 0;
  }

  /** Returns the bytes read, or a negated errno. */
  read(_request: Request): number | Blocking {
    return -EINVAL;
  }

  /** Returns the bytes written, or a negated errno. */
  write(_request: Request): number | Blocking {
    return -EINVAL;
  }

  /** The `POLL` bits that hold now. */
  poll(_file: OpenFile): number {
    return POLLIN | POLLOUT;
  }

  /** Told when an open file has lost its last descriptor. */
  closed(_file: OpenFile): void {}

  stat(): Partial<Stat> {
    const { number: ino, mode, uid, gid, size, mtime, ctime } = this;
    return {
      dev: 1,
      ino,
      mode,
      nlink: this.linked ? 1 : 0,
      uid,
      gid,
      size,
      blksize: PAGE_SIZE,
      atime: mtime,
      mtime,
      ctime,
    };
  }

  /** Whether the caller has all of `wanted`: `R_OK`, `W_OK` and `X_OK`. */
  allows(caller: Credentials, wanted: number): boolean {
    const { mode } = this;
    // Even root cannot run a file that nobody may.
    if (isRoot(caller)) {
      return !(wanted & X_OK) || (mode & S_IFMT) === S_IFDIR || (mode & 0o111) !== 0;
    }
    const shift = caller.uid.effective === this.uid ? 6 : inGroup(caller, this.gid) ? 3 : 0;
    return (wanted & ~(mode >> shift)) === 0;
  }

  /** Whether the caller is its owner, or root. */
  belongsTo(caller: Credentials): boolean {
    return isRoot(caller) || caller.uid.effective === this.uid;
  }
}
