// One process's side of the file system: its descriptors, working folder and umask.

import { EMFILE, ENOMEM } from "../../abi/errno.ts";
import { O_RDONLY, O_WRONLY } from "../../abi/fcntl.ts";
import type { Kernel } from "../kernel.ts";
import { ConsoleStream } from "../terminal/console.ts";
import type { Directory } from "./directory.ts";
import { OpenFile } from "./open_file.ts";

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

  private constructor(
    private readonly kernel: Kernel,
    public cwd: Directory,
    public umask: number,
  ) {}

  /** The table of a first process: in the root folder, with the console as 0, 1 and 2. */
  static standard(kernel: Kernel): FileTable {
    const table = new FileTable(kernel, kernel.fs.root, 0o022);
    for (const stream of [0, 1, 2] as const) {
      const console = new ConsoleStream(kernel.fs.nextNumber(), stream);
      table.set(
        stream,
        new OpenFile(console, stream === 0 ? O_RDONLY : O_WRONLY, "the console"),
        false,
      );
    }
    return table;
  }

  /** What its descriptors are charged, in bytes. */
  get cost(): number {
    return this.#descriptors.size * DESCRIPTOR_COST;
  }

  descriptor(number: number): Descriptor | undefined {
    return this.#descriptors.get(number);
  }

  file(number: number): OpenFile | undefined {
    return this.#descriptors.get(number)?.file;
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
    if (file.descriptors++ === 0) file.inode.opens++;
    this.close(number);
    this.kernel.memory.spareBytes -= DESCRIPTOR_COST;
    this.#descriptors.set(number, { file, closeOnExec });
    return number;
  }

  /** False if the descriptor was not open. */
  close(number: number): boolean {
    const file = this.file(number);
    if (!file) return false;
    this.#descriptors.delete(number);
    this.kernel.memory.refund(DESCRIPTOR_COST);
    if (--file.descriptors === 0) {
      file.inode.opens--;
      file.inode.closed(file);
      this.kernel.fs.collect(file.inode);
    }
    return true;
  }

  /** Closes every descriptor that `matches`. */
  closeAll(matches: (descriptor: Descriptor) => boolean = () => true): void {
    for (const [number, descriptor] of this.#descriptors) {
      if (matches(descriptor)) this.close(number);
    }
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
