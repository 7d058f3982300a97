// One process's side of the file system: its descriptors, working folder and umask.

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

/** A process's descriptors. */
export class FileTable {
  readonly #descriptors = new Map<number, Descriptor>();
  #cwd: Directory;

  constructor(private readonly kernel: Kernel, cwd: Directory, public umask: number) {
    cwd.users++;
    this.#cwd = cwd;
  }

  /** The working folder. */
  get cwd(): Directory {
    return this.#cwd;
  }

  set cwd(folder: Directory) {
    folder.users++;
    this.kernel.fs.release(this.#cwd);
    this.#cwd = folder;
  }

  /** What its descriptors are charged, in bytes. */
  get cost(): number {
    return this.#descriptors.size * DESCRIPTOR_COST;
  }

  descriptor(number: number): Descriptor | undefined {
    return this.#descriptors.get(number);
  }

  /** The file to read, write or control through a descriptor. One from `O_PATH` has none. */
  file(number: number): OpenFile | undefined {
    const file = this.#descriptors.get(number)?.file;
    return file?.isPathOnly ? undefined : file;
  }

  /** The descriptors that are open, lowest first. */
  numbers(): number[] {
    return [...this.#descriptors.keys()].sort((one, other) => one - other);
  }

  /** The open file of each descriptor. */
  openFiles(): OpenFile[] {
    return [...this.#descriptors.values()].map(({ file }) => file);
  }

  /** Whether there is memory for one more descriptor. */
  canGrow(): boolean {
    return DESCRIPTOR_COST <= this.kernel.memory.spareBytes;
  }

  /** The lowest free number from `from` up to `limit`, or a negated errno. */
  lowestFree(limit: number, from: number = 0): number {
    let number = from;
    while (this.#descriptors.has(number)) number++;
    if (number >= limit) return -EMFILE;
    return this.canGrow() ? number : -ENOMEM;
  }

  /** Makes `number` refer to a file, closing what it referred to. Returns the number. */
  set(number: number, file: OpenFile, closeOnExec: boolean): number {
    file.retain();
    this.close(number);
    this.kernel.memory.spareBytes -= DESCRIPTOR_COST;
    this.#descriptors.set(number, { file, closeOnExec });
    return number;
  }

  /** False if the descriptor was not open. */
  close(number: number): boolean {
    const file = this.descriptor(number)?.file;
    if (!file) return false;
    this.#descriptors.delete(number);
    this.kernel.memory.refund(DESCRIPTOR_COST);
    if (!file.isPathOnly) {
      for (const listener of this.kernel.fs.descriptorListeners) listener(this, file);
    }
    file.release();
    return true;
  }

  /** Closes every descriptor that `matches`. */
  closeAll(matches: (descriptor: Descriptor) => boolean): void {
    for (const [number, descriptor] of this.#descriptors) {
      if (matches(descriptor)) this.close(number);
    }
  }

  /** Lets go of everything, as its process ends. */
  destroy(): void {
    this.closeAll(() => true);
    this.kernel.fs.release(this.#cwd);
  }

  /** A child's table, which shares every open file. */
  fork(): FileTable {
    const child = new FileTable(this.kernel, this.cwd, this.umask);
    for (const [number, { file, closeOnExec }] of this.#descriptors) {
      child.set(number, file, closeOnExec);
    }
    return child;
  }
}
