// The one file system: its root, and the life of the inodes that programs make.

import { S_IFIFO, S_ISVTX } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Timespec } from "../../abi/structs.ts";
import type { MemoryObject } from "../../mm/memory_object.ts";
import type { Kernel } from "../kernel.ts";
import type { Credentials } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import { type ObjectView, pagesOf } from "../report/snapshot.ts";
import type { Blocking } from "../scheduling/wait.ts";
import { NullDevice, ZeroDevice } from "./devices.ts";
import { Directory, type Entry } from "./directory.ts";
import type { FileTable } from "./file_table.ts";
import { type Attributes, type Inode, TMPFS } from "./inode.ts";
import type { OpenFile } from "./open_file.ts";
import { inheritedFrom } from "./set_id.ts";
import { SymbolicLink } from "./symbolic_link.ts";
import { TREE } from "./touches.ts";

/** What an inode and its name are charged, in bytes. */
const INODE_COST = 1024;
/** What each further name is charged. */
const LINK_COST = 512;

/** A command of `fcntl`. Its argument is the whole register. */
export type FileCommand = (
  thread: Thread,
  file: OpenFile,
  argument: bigint,
  descriptor: number,
) => number | Blocking;

/** A machine's files, all in memory. */
export class FileSystem {
  readonly root: Directory;
  /** The inodes that are charged for: all but the kernel's own. */
  readonly made: Set<Inode> = new Set();
  /** The commands of `fcntl` that modules have added, by number. */
  readonly commands: Map<number, FileCommand> = new Map();
  /** Told of each descriptor that is closed, while its file is still open. */
  readonly descriptorListeners: ((table: FileTable, file: OpenFile) => void)[] = [];
  /** The most bytes that a user may give a pipe: `/proc/sys/fs/pipe-max-size`. */
  maxPipeSize: number = 2 ** 20;
  #lastNumber = 1;
  #linksCharge = 0;

  constructor(readonly kernel: Kernel) {
    const folder = (mode: number): Directory => new Directory({ number: this.nextNumber(), mode });
    this.root = folder(0o755);
    this.root.links = 1;
    const dev = folder(0o755);
    this.root.link("dev", dev);
    this.root.link("tmp", folder(S_ISVTX | 0o777));
    dev.link("null", new NullDevice(this.nextNumber()));
    dev.link("zero", new ZeroDevice(this.nextNumber()));
    dev.link("shm", folder(S_ISVTX | 0o777));
  }

  /** The time that files are stamped with. */
  get now(): Timespec {
    return this.kernel.clock.wallTime;
  }

  nextNumber(): number {
    this.kernel.footprint?.writes("inode numbers");
    return ++this.#lastNumber;
  }

  /** Makes an inode with no name, or gives `undefined` when there is no room for one. */
  create<T extends Inode>(
    owner: Omit<Attributes, "number" | "now">,
    make: (attributes: Attributes) => T,
  ): T | undefined {
    if (!this.kernel.memory.charge(INODE_COST)) return undefined;
    const inode = make({ ...owner, number: this.nextNumber(), now: this.now });
    if (!this.kernel.memory.charge(textCost(inode))) {
      return void this.kernel.memory.refund(INODE_COST);
    }
    this.made.add(inode);
    return inode;
  }

  /** Makes an inode in a folder. Its mode has the type too, which decides what it inherits. */
  createIn<T extends Inode>(
    folder: Directory,
    name: string,
    { creator, mode, umask = 0 }: { creator: Credentials; mode: number; umask?: number },
    make: (attributes: Attributes) => T,
  ): T | undefined {
    const inode = this.create(inheritedFrom(folder, creator, mode, umask), make);
    if (inode) this.link(folder, name, { inode });
    return inode;
  }

  /** Makes an entry for an inode that exists already. False when there is no room for one. */
  addName(folder: Directory, name: string, inode: Inode): boolean {
    if (!this.kernel.memory.charge(LINK_COST)) return false;
    this.#linksCharge += LINK_COST;
    this.link(folder, name, { inode, position: this.nextNumber() });
    return true;
  }

  /** Removes an entry for good. Its inode is freed when it has no other names or users. */
  removeName(folder: Directory, name: string): void {
    const { inode, position } = this.unlink(folder, name);
    if (position !== undefined) {
      this.kernel.memory.refund(LINK_COST);
      this.#linksCharge -= LINK_COST;
    }
    this.discard(inode);
  }

  /** Puts an entry in a folder, and stamps both the inode and the folder. */
  link(folder: Directory, name: string, { inode, position }: Entry): void {
    folder.link(name, inode, position);
    this.#trace(folder, name, inode);
    folder.markModified(inode.ctime = this.now);
  }

  /** Takes an entry out of a folder, to be put in elsewhere, and stamps both. */
  unlink(folder: Directory, name: string): Entry {
    const entry = folder.unlink(name);
    this.#trace(folder, name, entry.inode);
    folder.markModified(entry.inode.ctime = this.now);
    return entry;
  }

  /** Frees an inode as soon as it has neither names nor users. */
  discard(inode: Inode): void {
    // The `..` of a removed folder is still its old parent.
    if (inode instanceof Directory) inode.parent.users++;
    inode.users++;
    this.release(inode);
  }

  /** Drops one of an inode's users. */
  release(inode: Inode): void {
    while (--inode.users === 0 && !inode.linked && this.made.has(inode)) {
      this.#free(inode);
      if (!(inode instanceof Directory)) return;
      inode = inode.parent;
    }
  }

  /** How many blocks and inodes there could be, and how many of them no file has, for `statfs`. */
  counts(): Record<"blocks" | "bfree" | "files" | "ffree", number> {
    const { ram, capacity } = this.kernel.memory;
    const files = ram.bytes.length / INODE_COST;
    const stored = [...this.made].filter(({ kind }) => kind.fileSystem === TMPFS);
    const used = stored.reduce((sum, { memory }) => sum + (memory?.pageCount ?? 0), 0);
    return {
      blocks: capacity / PAGE_SIZE,
      bfree: capacity / PAGE_SIZE - used,
      files,
      ffree: files - stored.length,
    };
  }

  /** The pages of files and pipes, for the invariant check. */
  namedMemory(): MemoryObject[] {
    return [...this.made].flatMap(({ memory }) => memory ?? []);
  }

  /** The files and pipes that have pages, for a snapshot. */
  objects(): ObjectView[] {
    const holders = [...this.made].filter(({ memory }) => memory?.pageCount);
    if (holders.length === 0) return [];
    const paths = pathsBelow(this.root);
    return holders.map((inode) => ({
      kind: inode.kind.type === S_IFIFO ? "pipe" : "file",
      id: inode.number,
      ...paths.has(inode) && { path: paths.get(inode) },
      description: inode.kind.type === S_IFIFO ? "" : `${inode.size} bytes`,
      ...pagesOf(inode.memory!),
    }));
  }

  /** Frees every file, once every process is gone. */
  shutDown(): void {
    for (const inode of this.made) if (inode.linked && inode.users === 0) this.#free(inode);
    this.kernel.memory.refund(this.#linksCharge);
  }

  /** A name has come or gone. That happens before any later look at it, as a lock file needs. */
  #trace(folder: Directory, name: string, inode: Inode): void {
    const { footprint, tracer, running } = this.kernel;
    footprint?.writes(TREE);
    for (const changed of [folder, inode]) footprint?.addsTo(changed.nameOf("status"));
    if (!tracer || !running) return;
    const channel = (folder.channels ??= new Map()).get(name) ?? {};
    folder.channels.set(name, channel);
    tracer.release(running, channel);
  }

  #free(inode: Inode): void {
    this.made.delete(inode);
    this.kernel.memory.refund(INODE_COST + textCost(inode));
    inode.free();
  }
}

/** What an inode is charged beyond the usual. */
function textCost(inode: Inode): number {
  return inode instanceof SymbolicLink ? inode.size : 0;
}

/** A path for each inode that has a name. */
function pathsBelow(root: Directory): Map<Inode, string> {
  const paths = new Map<Inode, string>([[root, ""]]);
  // A map's loop reaches the entries that are added on the way.
  for (const [folder, path] of paths) {
    if (!(folder instanceof Directory)) continue;
    for (const [name, inode] of folder.entries) paths.set(inode, `${path}/${name}`);
  }
  return paths;
}
