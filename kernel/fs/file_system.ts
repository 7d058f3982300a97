// The one file system: its root, and the life of the inodes that programs make.

import { S_IFIFO, S_ISVTX } from "../../abi/fcntl.ts";
import type { MemoryObject } from "../../mm/memory_object.ts";
import type { Kernel } from "../kernel.ts";
import type { Credentials } from "../process/credentials.ts";
import type { ObjectView } from "../report/snapshot.ts";
import { NullDevice, ZeroDevice } from "./devices.ts";
import { Directory } from "./directory.ts";
import { type Attributes, type Inode, TMPFS } from "./inode.ts";
import { inheritedFrom } from "./set_id.ts";

/** What an inode and its name are charged, in bytes. */
const INODE_COST = 1024;

/** A machine's files, all in memory. */
export class FileSystem {
  readonly root: Directory;
  /** The inodes that are charged for: all but the kernel's own. */
  readonly made: Set<Inode> = new Set();
  #lastNumber = 1;

  constructor(private readonly kernel: Kernel) {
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
  get now(): number {
    return this.kernel.clock.now;
  }

  nextNumber(): number {
    return ++this.#lastNumber;
  }

  /** Makes an inode with no name, or gives `undefined` when there is no room for one. */
  create<T extends Inode>(
    owner: Omit<Attributes, "number" | "now">,
    make: (attributes: Attributes) => T,
  ): T | undefined {
    if (!this.kernel.memory.charge(INODE_COST)) return undefined;
    const inode = make({ ...owner, number: this.nextNumber(), now: this.now });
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
    const inherited = inheritedFrom(folder, creator, mode);
    const owner = { uid: creator.uid.effective, gid: inherited.gid, mode: inherited.mode & ~umask };
    const inode = this.create(owner, make);
    if (inode) this.link(folder, name, inode);
    return inode;
  }

  /** Gives an inode a name, and stamps both it and the folder. */
  link(folder: Directory, name: string, inode: Inode): void {
    folder.link(name, inode);
    folder.markModified(inode.ctime = this.now);
  }

  /** Takes a name away, and stamps both. The inode must then be linked again, or discarded. */
  unlink(folder: Directory, name: string): Inode {
    const inode = folder.unlink(name);
    folder.markModified(inode.ctime = this.now);
    return inode;
  }

  /** An inode has no name, and will get none. It is freed when it has no users either. */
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
    const { ram } = this.kernel.memory;
    const files = ram.bytes.length / INODE_COST;
    const stored = [...this.made].filter(({ kind }) => kind.fileSystem === TMPFS);
    const used = stored.reduce((sum, { memory }) => sum + (memory?.frames.size ?? 0), 0);
    return {
      blocks: ram.frameCount,
      bfree: ram.frameCount - used,
      files,
      ffree: files - stored.length,
    };
  }

  /** The pages of files and pipes, for the invariant check. */
  namedMemory(): MemoryObject[] {
    return [...this.made].flatMap(({ memory }) => memory ?? []);
  }

  /** The files and pipes that hold frames, for a snapshot. */
  objects(): ObjectView[] {
    return [...this.made].flatMap(({ memory, kind, number: id, size }): ObjectView[] => {
      const frames = [...memory?.frames ?? []];
      if (frames.length === 0) return [];
      if (kind.type === S_IFIFO) return [{ kind: "pipe", id, description: "", frames }];
      return [{ kind: "file", id, description: `${size} bytes`, frames }];
    });
  }

  /** Frees every file, once every process is gone. */
  shutDown(): void {
    for (const inode of this.made) if (inode.linked && inode.users === 0) this.#free(inode);
  }

  #free(inode: Inode): void {
    this.made.delete(inode);
    this.kernel.memory.refund(INODE_COST);
    inode.free();
  }
}
