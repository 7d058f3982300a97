// An inode is a file of any type, apart from its names. Each type says how it is read and written.
// None knows of threads or processes: it gets a `Transfer`, and what `InodeServices` offers.

import { EINVAL, ENOTTY } from "../../abi/errno.ts";
import { POLLIN, POLLOUT, POLLRDNORM, POLLWRNORM, S_IFDIR, X_OK } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Stat, Timespec } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { MemoryObject } from "../../mm/memory_object.ts";
import type { PhysicalMemory } from "../../mm/physical_memory.ts";
import type { UserBuffer } from "../../mm/user_buffer.ts";
import { type Credentials, inGroup, isRoot } from "../process/credentials.ts";
import type { Task } from "../scheduling/chooser.ts";
import type { Footprint, Gate } from "../scheduling/footprint.ts";
import type { Tracer } from "../scheduling/tracer.ts";
import type { Blocking, WaitQueue } from "../scheduling/wait.ts";
import { BOOT_DATE } from "../time/clock.ts";
import type { OpenFile } from "./open_file.ts";
import type { Readiness } from "./readiness.ts";

/** The permission bits of a mode, with set-id and sticky. */
export const PERMISSION_BITS = 0o7777;
/** The bit of a mode that lets the group run a file. Without it, `S_ISGID` changes nobody's group. */
export const GROUP_EXECUTE = 0o010;
/** The `POLL` bits of a file that can be read, and of one that can be written. */
export const READABLE: number = POLLIN | POLLRDNORM, WRITABLE: number = POLLOUT | POLLWRNORM;
/** The file systems that `statfs` tells apart, by their magic numbers. */
export const TMPFS = 0x0102_1994, PROCFS = 0x9fa0, PIPEFS = 0x5049_5045;
/** Those of sockets, of message queues, and of files such as an `eventfd` that have no type. */
export const SOCKFS = 0x534f_434b, MQUEUEFS = 0x1980_0202, ANON_INODE_FS = 0x0904_1934;

/** In the order of their `st_dev`. */
const FILE_SYSTEMS = [TMPFS, PROCFS, PIPEFS, SOCKFS, MQUEUEFS, ANON_INODE_FS];
const SECONDS_A_DAY = 86_400;
const BOOT: Timespec = { sec: BOOT_DATE, nsec: 0 };

/** What an inode may use of the kernel. */
export interface InodeServices {
  readonly memory: PhysicalMemory;
  readonly clock: { readonly now: number; readonly wallTime: Timespec };
  readonly scheduler: { wakeAll(queue: WaitQueue): void };
  readonly tracer: Tracer | undefined;
  readonly footprint: Footprint | undefined;
  /** The thread whose call it serves, for the tracer. */
  readonly running: Task | undefined;
  addressSpaces(): Iterable<AddressSpace>;
}

/** What all the inodes of one kind have in common. */
export interface InodeKind {
  /** The `S_IFMT` bits of their modes. */
  readonly type: number;
  readonly fileSystem: number;
  /** Their `st_dev`, if they are on a mount of their own. */
  readonly device?: number;
  /** Whether they have no position to seek to. */
  readonly isStream?: boolean;
  /** Those of `O_DIRECT` and `O_ASYNC` that mean something for them. */
  readonly specialFlags?: number;
  /** If they lead to the host's screen or streams, which of the two a program takes them for. */
  readonly console?: "stream" | "terminal";
}

/** What an inode starts with. */
export interface Attributes {
  readonly number: number;
  /** The permission bits. */
  readonly mode: number;
  readonly uid?: number;
  readonly gid?: number;
  /** When it is made. The default is at boot. */
  readonly now?: Timespec;
}

/** One read or write, vectored or not, at `offset` in the file. */
export interface Transfer {
  readonly file: OpenFile;
  readonly caller: { readonly pid: number; readonly credentials: Credentials };
  readonly buffer: UserBuffer;
  readonly offset: number;
  /** The caller's `RLIMIT_FSIZE`, which a write to a regular file stops at. */
  readonly maxSize: number;
  /** Set by a write that finds nobody reading any more. Its caller then gets `SIGPIPE`. */
  isBroken: boolean;
}

/** What a step does with an open file. */
export type FileUse = "open" | "read" | "write" | "poll" | "close";

/** The parts of an inode that footprints tell apart. */
export type InodePart =
  /** Its mode and owner, and the flags of its open files. */
  | "settings"
  /** The rest of what `stat` gives. Each change adds to it. */
  | "status"
  /** What there is to read. Of a regular file, only its size: its bytes are memory. */
  | "contents"
  /** Its descriptors to read and to write through. Each close adds to them, since any may be the last. */
  | "readers"
  | "writers"
  | "locks";

/** A file of any type. */
export abstract class Inode {
  readonly number: number;
  mode: number;
  uid: number;
  gid: number;
  /** The last read, the last change of contents, the last of any kind, and its making. */
  atime: Timespec;
  mtime: Timespec;
  ctime: Timespec;
  readonly btime: Timespec;
  /** How many names it has. */
  links = 0;
  /** What keeps it without a name: open files, working folders, and removed folders below it. */
  users = 0;
  /** The pages that hold its contents, in the kinds that have any. */
  declare readonly memory?: MemoryObject;
  /** Where it announces changes to what `poll` gives. A file that is always ready has none. */
  declare readonly readiness?: Readiness;

  constructor(
    readonly kind: InodeKind,
    { number, mode, uid = 0, gid = 0, now = BOOT }: Attributes,
  ) {
    this.number = number;
    this.mode = kind.type | (mode & PERMISSION_BITS);
    this.uid = uid;
    this.gid = gid;
    this.atime =
      this.mtime =
      this.ctime =
      this.btime =
        now;
  }

  /** Its `st_dev`. */
  get device(): number {
    return this.kind.device ?? FILE_SYSTEMS.indexOf(this.kind.fileSystem) + 1;
  }

  get linked(): boolean {
    return this.links > 0;
  }

  get size(): number {
    return 0;
  }

  /** Whether it is read and written in records, which cannot be cut in two. */
  get hasRecords(): boolean {
    return this.kind.fileSystem === ANON_INODE_FS;
  }

  /** Just after a transfer of two bytes or more: a smaller count that Linux could have given, if any. */
  shortCount?(direction: "read" | "write", moved: number): number | undefined;

  /** How a footprint knows a part of it. */
  nameOf(part: InodePart): string {
    return `${part} of inode ${this.number}`;
  }

  /** Says what a use touches. A kind that does not say conflicts with every step, unless it is only closed. */
  touches(footprint: Footprint, use: FileUse, _file: OpenFile): void {
    if (use !== "close") footprint.touchesAll();
  }

  /** What a blocking read of some bytes would wait for, in the kinds that can say exactly. */
  gate?(length: number): Gate | undefined;

  /** A tracer's channels for all that has made it ready. Whoever hears that it is acquires them. */
  causes?(file: OpenFile): Iterable<object>;

  /** The channel that the close of a descriptor releases, where that can end another's wait. */
  closeChannel?(file: OpenFile): object | undefined;

  /** Told when it is opened by a path. Returns 0, or a negated errno; then `closed` never follows. */
  open(_file: OpenFile): number | Blocking {
    return 0;
  }

  /** Returns the bytes read, or a negated errno. */
  read(_transfer: Transfer): number | Blocking {
    return -EINVAL;
  }

  /** Returns the bytes written, or a negated errno. */
  write(_transfer: Transfer): number | Blocking {
    return -EINVAL;
  }

  /** The `POLL` bits that hold now. */
  poll(_file: OpenFile): number {
    return READABLE | WRITABLE;
  }

  /** How many bytes a read could take now, if it can tell. A stream may give a negated errno. */
  unread(_file: OpenFile): number | undefined {
    return undefined;
  }

  /** Answers an `ioctl` request of its own kind. */
  control(_request: number, _space: AddressSpace, _argument: number): number {
    return -ENOTTY;
  }

  /** Told when an open file has lost its last user. */
  closed(_file: OpenFile): void {}

  /** Told when it has lost its name and its last user. Mappings keep its pages alive. */
  free(): void {
    this.memory?.release();
  }

  /** Throws `KernelPanic` if its own invariants are broken. */
  check(): void {}

  stat(): Partial<Stat> {
    const { number: ino, mode, uid, gid, size, atime, mtime, ctime } = this;
    return {
      dev: this.device,
      ino,
      mode,
      nlink: this.links,
      uid,
      gid,
      size,
      blksize: PAGE_SIZE,
      atime: atime.sec,
      atimeNsec: atime.nsec,
      mtime: mtime.sec,
      mtimeNsec: mtime.nsec,
      ctime: ctime.sec,
      ctimeNsec: ctime.nsec,
    };
  }

  /** Linux's `relatime`: only the first read after a change counts, and then one a day. */
  markAccessed(now: Timespec): void {
    const { atime, mtime, ctime } = this;
    const isNewer = ({ sec, nsec }: Timespec): boolean =>
      (sec - atime.sec || nsec - atime.nsec) >= 0;
    if (isNewer(mtime) || isNewer(ctime) || now.sec - atime.sec >= SECONDS_A_DAY) this.atime = now;
  }

  markModified(now: Timespec): void {
    this.mtime = this.ctime = now;
  }

  /** Whether the caller has all of `wanted`: `R_OK`, `W_OK` and `X_OK`. */
  allows(caller: Credentials, wanted: number): boolean {
    const { mode } = this;
    // Even root cannot run a file that nobody may.
    if (isRoot(caller)) {
      return !(wanted & X_OK) || this.kind.type === S_IFDIR || (mode & 0o111) !== 0;
    }
    const shift = caller.uid.effective === this.uid ? 6 : inGroup(caller, this.gid) ? 3 : 0;
    return (wanted & ~(mode >> shift)) === 0;
  }

  /** Whether the caller is its owner, or root. */
  belongsTo(caller: Credentials): boolean {
    return isRoot(caller) || caller.uid.effective === this.uid;
  }
}
