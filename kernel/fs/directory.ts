import { EISDIR } from "../../abi/errno.ts";
import { S_IFDIR } from "../../abi/fcntl.ts";
import type { Stat } from "../../abi/structs.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { type Attributes, type FileUse, Inode, type InodeKind, PROCFS, TMPFS } from "./inode.ts";
import type { OpenFile } from "./open_file.ts";
import { TREE } from "./touches.ts";

const FOLDER: InodeKind = { type: S_IFDIR, fileSystem: TMPFS };
const FIXED_FOLDER: InodeKind = { type: S_IFDIR, fileSystem: PROCFS };

/** What a name stands for. */
export interface Entry {
  readonly inode: Inode;
  /** Its place in a listing. That is the inode's number, except for a name that `link` added. */
  readonly position?: number;
}

/** A folder: names and the inodes that they stand for. */
export class Directory extends Inode {
  readonly entries: Map<string, Inode> = new Map();
  readonly #positions = new Map<string, number>();
  /** Itself, for the root. */
  parent: Directory = this;
  name = "";
  /** A tracer's channel for each name that has been made or removed. */
  channels: Map<string, object> | undefined;

  /** @param fixed Whether it is the kernel's, so that not even root can change its entries. */
  constructor(attributes: Attributes, readonly fixed: boolean = false) {
    super(fixed ? FIXED_FOLDER : FOLDER, attributes);
  }

  /** Its absolute path. */
  get path(): string {
    return `/${this.ancestry().slice(0, -1).reverse().map(({ name }) => name).join("/")}`;
  }

  /** Itself, its parent, and so on to the root. */
  ancestry(): Directory[] {
    const line: Directory[] = [this];
    for (let last = line[0]; last.parent !== last; last = last.parent) line.push(last.parent);
    return line;
  }

  lookup(name: string, _callerTid: number): Inode | undefined {
    return this.entries.get(name);
  }

  /** Whether it has an entry. Unlike `lookup`, this never makes an inode. */
  has(name: string): boolean {
    return this.entries.has(name);
  }

  names(): string[] {
    return [...this.entries.keys()];
  }

  /** The place in a listing of a name that stands for `inode`. It never changes. */
  positionOf(name: string, inode: Inode): number {
    return this.#positions.get(name) ?? inode.number;
  }

  link(name: string, inode: Inode, position?: number): void {
    this.entries.set(name, inode);
    if (position !== undefined) this.#positions.set(name, position);
    inode.links++;
    if (!(inode instanceof Directory)) return;
    inode.parent = this;
    inode.name = name;
  }

  unlink(name: string): Entry {
    const entry = { inode: this.entries.get(name)!, position: this.#positions.get(name) };
    this.#positions.delete(name);
    this.entries.delete(name);
    entry.inode.links--;
    return entry;
  }

  override touches(footprint: Footprint, use: FileUse, file: OpenFile): void {
    if (use !== "read") return;
    if (this.fixed) footprint.touchesAll();
    footprint.reads(TREE);
    footprint.writes(file.positionName);
  }

  override read(): number {
    return -EISDIR;
  }

  override stat(): Partial<Stat> {
    const folders = [...this.entries.values()].filter((inode) => inode instanceof Directory);
    return { ...super.stat(), nlink: this.linked ? 2 + folders.length : 0 };
  }
}

/** Every entry in a folder and in those below it, apart from the kernel's own. */
export function entriesBelow(top: Directory): { folder: Directory; name: string; inode: Inode }[] {
  const found: ReturnType<typeof entriesBelow> = [];
  // The list grows as it is read, so that no depth of folders can overflow the stack.
  const folders = [top];
  for (const folder of folders) {
    folder.entries.forEach((inode, name) => {
      found.push({ folder, name, inode });
      if (inode instanceof Directory && !inode.fixed) folders.push(inode);
    });
  }
  return found;
}
