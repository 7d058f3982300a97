import {
  O_ACCMODE,
  O_NOATIME,
  O_NONBLOCK,
  O_PATH,
  O_RDONLY,
  O_RDWR,
  O_WRONLY,
  S_IFDIR,
  S_IFREG,
} from "../../abi/fcntl.ts";
import type { Counted } from "../traps/call.ts";
import type { FileSystem } from "./file_system.ts";
import { type Inode, TMPFS } from "./inode.ts";

/** Where the C library keeps POSIX shared memory and named semaphores. */
export const SHM_FOLDER = "/dev/shm";

/** How a footprint knows which of the files that have `closeListeners` are still open. */
export const WATCHED_FILES = "watched files";

/**
 * What one `open` made. Descriptors copied by `dup` or `fork` share it, and so its position. It is
 * open for as long as a descriptor, a call under way or a running program uses it.
 */
export class OpenFile implements Counted {
  readonly #id: number;
  position = 0;
  users = 0;
  /** Whether opening it made the file. */
  hasCreated = false;
  /** Whether its inode would not be opened, and so must not hear of its close. */
  wasRefused = false;
  /** Whether a disk would still owe it a write, whose failure `fsync` or `close` could report. */
  isDirty = false;
  /** Told when it loses its last user. They refer to it, but do not keep it open. */
  readonly closeListeners: Set<() => void> = new Set();

  /** @param path The path that it was opened by, for explanations. */
  constructor(
    private readonly fs: FileSystem,
    readonly inode: Inode,
    public flags: number,
    readonly path: string,
  ) {
    this.#id = ++fs.kernel.memory.lastId;
  }

  /** How a footprint knows its position. */
  get positionName(): string {
    return `position of open file ${this.#id}`;
  }

  get readable(): boolean {
    const access = this.flags & O_ACCMODE;
    return access === O_RDONLY || access === O_RDWR;
  }

  get writable(): boolean {
    const access = this.flags & O_ACCMODE;
    return access === O_WRONLY || access === O_RDWR;
  }

  /** Opened with `O_PATH`: it names its file, and gives no access to it. */
  get isPathOnly(): boolean {
    return (this.flags & O_PATH) !== 0;
  }

  get nonblocking(): boolean {
    return (this.flags & O_NONBLOCK) !== 0;
  }

  /** Whether it is a file or folder that Linux would keep on a disk, which can fail. */
  get isOnDisk(): boolean {
    const { type, fileSystem, device } = this.inode.kind;
    return (type === S_IFREG || type === S_IFDIR) && fileSystem === TMPFS && device === undefined &&
      !this.path.startsWith(`${SHM_FOLDER}/`);
  }

  retain(): void {
    if (this.users++ === 0) this.inode.users++;
  }

  release(): void {
    if (--this.users > 0) return;
    // The last user may be a call, whose descriptor another thread has closed.
    this.touchClose();
    for (const listener of this.closeListeners) listener();
    if (!this.isPathOnly && !this.wasRefused) this.inode.closed(this);
    this.fs.release(this.inode);
  }

  /** Adds the close of one of its descriptors to the step's footprint. */
  touchClose(): void {
    const { inode, fs: { kernel: { footprint } } } = this;
    if (!footprint) return;
    if (this.readable) footprint.addsTo(inode.nameOf("readers"));
    if (this.writable) footprint.addsTo(inode.nameOf("writers"));
    if (this.closeListeners.size > 0) footprint.addsTo(WATCHED_FILES);
    inode.touches(footprint, "close", this);
  }

  /** Notes that the file has been read through this. */
  markAccessed(): void {
    if (!(this.flags & O_NOATIME)) this.inode.markAccessed(this.fs.now);
  }
}
