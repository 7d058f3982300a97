// One thread's side of the file system: its descriptors, working folder and umask.

import { CLONE_FILES, CLONE_FS } from "../../abi/clone.ts";
import { EMFILE, ENOMEM } from "../../abi/errno.ts";
import type { Kernel } from "../kernel.ts";
import type { Directory } from "./directory.ts";
import type { OpenFile } from "./open_file.ts";

/** What a descriptor is charged, in bytes. */
const DESCRIPTOR_COST = 128;

/** What a descriptor's number stands for. */
export interface Descriptor {
  readonly file: OpenFile;
  closeOnExec: boolean;
}

/** Descriptors by number, which `CLONE_FILES` shares: Linux's `files_struct`. */
export class Descriptors extends Map<number, Descriptor> {
  /** The threads that share them. */
  users = 0;

  constructor(private readonly id: number) {
    super();
  }

  /** How a footprint knows which numbers are taken. */
  get name(): string {
    return `descriptors ${this.id}`;
  }

  /** How it knows what one number stands for. */
  nameOf(number: number): string {
    return `descriptor ${number} of ${this.id}`;
  }
}

/** What `CLONE_FS` shares: Linux's `fs_struct`. */
export class FsContext {
  /** The threads that share it. */
  users = 0;

  constructor(private readonly id: number, public cwd: Directory, public umask: number) {
    cwd.users++;
  }

  /** How a footprint knows it. */
  get name(): string {
    return `folder and umask ${this.id}`;
  }
}

/** A thread's descriptors, working folder and umask. */
export class FileTable {
  constructor(
    private readonly kernel: Kernel,
    readonly context: FsContext,
    readonly descriptors: Descriptors = new Descriptors(++kernel.memory.lastId),
  ) {
    this.#retain();
  }

  get umask(): number {
    return this.context.umask;
  }

  set umask(mask: number) {
    this.kernel.footprint?.writes(this.context.name);
    this.context.umask = mask;
  }

  /** The working folder. */
  get cwd(): Directory {
    return this.context.cwd;
  }

  set cwd(folder: Directory) {
    this.kernel.footprint?.writes(this.context.name);
    folder.users++;
    this.kernel.fs.release(this.context.cwd);
    this.context.cwd = folder;
  }

  /** What its descriptors are charged, in bytes. */
  get cost(): number {
    return this.descriptors.size * DESCRIPTOR_COST;
  }

  descriptor(number: number): Descriptor | undefined {
    return this.descriptors.get(number);
  }

  /** The file to read, write or control through a descriptor. One from `O_PATH` has none. */
  file(number: number): OpenFile | undefined {
    const file = this.descriptors.get(number)?.file;
    return file?.isPathOnly ? undefined : file;
  }

  /** The descriptors that are open, lowest first. */
  numbers(): number[] {
    return [...this.descriptors.keys()].sort((one, other) => one - other);
  }

  /** The open file of each descriptor. */
  openFiles(): OpenFile[] {
    return [...this.descriptors.values()].map(({ file }) => file);
  }

  /** Whether there is memory for one more descriptor. */
  canGrow(): boolean {
    return DESCRIPTOR_COST <= this.kernel.memory.spareBytes;
  }

  /** The lowest free number from `from` up to `limit`, or a negated errno. */
  lowestFree(limit: number, from: number = 0): number {
    this.kernel.footprint?.reads(this.descriptors.name);
    let number = from;
    while (this.descriptors.has(number)) number++;
    if (number >= limit) return -EMFILE;
    return this.canGrow() ? number : -ENOMEM;
  }

  /** Makes `number` refer to a file, closing what it referred to. Returns the number. */
  set(number: number, file: OpenFile, closeOnExec: boolean): number {
    file.retain();
    this.close(number);
    this.kernel.memory.spareBytes -= DESCRIPTOR_COST;
    this.descriptors.set(number, { file, closeOnExec });
    this.#touch(number);
    return number;
  }

  /** False if the descriptor was not open. */
  close(number: number): boolean {
    const file = this.descriptor(number)?.file;
    if (!file) return false;
    this.#touch(number);
    file.touchClose();
    const { tracer, running } = this.kernel;
    const channel = tracer && file.inode.closeChannel?.(file);
    if (channel) tracer.release(running!, channel);
    this.descriptors.delete(number);
    this.kernel.memory.refund(DESCRIPTOR_COST);
    if (!file.isPathOnly) {
      for (const listener of this.kernel.fs.descriptorListeners) listener(this, file);
    }
    file.release();
    return true;
  }

  setCloseOnExec(number: number, closeOnExec: boolean): void {
    this.#touch(number);
    this.descriptors.get(number)!.closeOnExec = closeOnExec;
  }

  /** Closes every descriptor that `matches`. */
  closeAll(matches: (descriptor: Descriptor) => boolean): void {
    for (const [number, descriptor] of this.descriptors) {
      if (matches(descriptor)) this.close(number);
    }
  }

  /** Lets go of everything, as its thread ends, unless others share it. */
  destroy(): void {
    if (--this.descriptors.users === 0) this.closeAll(() => true);
    if (--this.context.users === 0) this.kernel.fs.release(this.cwd);
  }

  /** A child's table, by the flags of `clone`. A copy of the descriptors shares every open file. */
  fork(flags: number = 0): FileTable {
    if (flags & CLONE_FILES && flags & CLONE_FS) return this.#retain();
    const context = flags & CLONE_FS
      ? this.context
      : new FsContext(++this.kernel.memory.lastId, this.cwd, this.umask);
    if (flags & CLONE_FILES) return new FileTable(this.kernel, context, this.descriptors);
    const child = new FileTable(this.kernel, context);
    for (const [number, { file, closeOnExec }] of this.descriptors) {
      child.set(number, file, closeOnExec);
    }
    return child;
  }

  #touch(number: number): void {
    this.kernel.footprint?.writes(this.descriptors.name);
    this.kernel.footprint?.writes(this.descriptors.nameOf(number));
  }

  #retain(): FileTable {
    this.context.users++;
    this.descriptors.users++;
    return this;
  }
}
