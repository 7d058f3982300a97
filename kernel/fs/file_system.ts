// The one file system: its root, and the life of the inodes that programs make.

import { S_ISVTX } from "../../abi/fcntl.ts";
import type { MemoryObject } from "../../mm/memory_object.ts";
import { KernelPanic } from "../../mm/panic.ts";
import type { Kernel } from "../kernel.ts";
import type { Credentials } from "../process/credentials.ts";
import type { ObjectView } from "../report/snapshot.ts";
import type { WaitQueue } from "../scheduling/wait.ts";
import { NullDevice, ZeroDevice } from "./devices.ts";
import { Directory } from "./directory.ts";
import type { Attributes, Inode } from "./inode.ts";
import type { OpenFile } from "./open_file.ts";
import { Pipe } from "./pipe.ts";
import { RegularFile } from "./regular_file.ts";

/** What an inode and its name are charged, in bytes. */
const INODE_COST = 1024;

/** A machine's files, all in memory. */
export class FileSystem {
  readonly root: Directory;
  /** Everyone in `ppoll`. Any change in any pipe wakes them all, and they look again. */
  readonly pollers: WaitQueue = new Set();
  /** The inodes that are charged for: all but the kernel's own. */
  readonly #made = new Set<Inode>();
  #lastNumber = 1;

  constructor(private readonly kernel: Kernel) {
    const folder = (mode: number): Directory => new Directory({ number: this.nextNumber(), mode });
    this.root = folder(0o755);
    this.root.linked = true;
    const dev = folder(0o755);
    this.root.link("dev", dev);
    this.root.link("tmp", folder(S_ISVTX | 0o777));
    dev.link("null", new NullDevice(this.nextNumber()));
    dev.link("zero", new ZeroDevice(this.nextNumber()));
    dev.link("shm", folder(S_ISVTX | 0o777));
  }

  nextNumber(): number {
    return ++this.#lastNumber;
  }

  /** Makes an inode with no name yet, or gives `undefined` when there is no room for one. */
  create<T extends Inode>(
    owner: Credentials,
    mode: number,
    make: (attributes: Attributes) => T,
  ): T | undefined {
    const { memory, clock } = this.kernel;
    if (!memory.charge(INODE_COST)) return undefined;
    const [uid, gid] = [owner.uid.effective, owner.gid.effective];
    const inode = make({ number: this.nextNumber(), mode, uid, gid, date: clock.date });
    this.#made.add(inode);
    return inode;
  }

  /** Frees an inode if it has neither a name nor an open file. Mappings keep its pages alive. */
  collect(inode: Inode): void {
    if (inode.linked || inode.opens > 0 || !this.#made.delete(inode)) return;
    this.kernel.memory.refund(INODE_COST);
    memoryOf(inode)?.release();
  }

  /** The pages of files and pipes, for the invariant check. */
  namedMemory(): MemoryObject[] {
    return [...this.#made].flatMap((inode) => memoryOf(inode) ?? []);
  }

  /** The files and pipes that hold frames, for a snapshot. */
  objects(): ObjectView[] {
    return [...this.#made].flatMap((inode): ObjectView[] => {
      const frames = [...memoryOf(inode)?.frames ?? []];
      if (frames.length === 0) return [];
      if (inode instanceof Pipe) {
        return [{ kind: "pipe", id: inode.number, description: "", frames }];
      }
      return [{ kind: "file", id: inode.number, description: `${inode.size} bytes`, frames }];
    });
  }

  /** Panics unless open files count their descriptors, and inodes their open files. */
  check(): void {
    const described = this.kernel.living().flatMap(({ files }) => files.openFiles());
    const files: Map<OpenFile, OpenFile[]> = Map.groupBy(described, (file) => file);
    for (const [{ path, descriptors }, { length }] of files) {
      if (descriptors === length) continue;
      throw new KernelPanic(
        `open file ${path} counts ${descriptors} descriptors, but has ${length}`,
      );
    }
    const opened = Map.groupBy(files.keys(), ({ inode }) => inode);
    for (const inode of this.#made) {
      const opens = opened.get(inode)?.length ?? 0;
      if (inode.opens !== opens) {
        throw new KernelPanic(
          `inode ${inode.number} counts ${inode.opens} open files, but has ${opens}`,
        );
      }
      if (opens === 0 && !inode.linked) throw new KernelPanic(`inode ${inode.number} is leaked`);
    }
  }

  /** Frees every file, once every process is gone. */
  shutDown(): void {
    for (const inode of this.#made) {
      inode.linked = false;
      this.collect(inode);
    }
  }
}

function memoryOf(inode: Inode): MemoryObject | undefined {
  return inode instanceof RegularFile || inode instanceof Pipe ? inode.memory : undefined;
}
