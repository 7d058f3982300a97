import { S_IFLNK } from "../../abi/fcntl.ts";
import { fromOsString } from "../../abi/os_string.ts";
import { type Attributes, Inode, TMPFS, type Transfer } from "./inode.ts";

/** A file that stands for a path. */
export class SymbolicLink extends Inode {
  constructor(attributes: Attributes, readonly text: string, fileSystem: number = TMPFS) {
    super({ type: S_IFLNK, fileSystem }, attributes);
  }

  /** Whether a caller may read it and follow it. */
  isOpenTo(_caller: Transfer["caller"]): boolean {
    return true;
  }

  override get size(): number {
    return this.kind.fileSystem === TMPFS ? fromOsString(this.text).length : 0;
  }
}
