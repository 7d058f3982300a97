import { O_ACCMODE, O_NONBLOCK, O_RDONLY, O_RDWR, O_WRONLY } from "../../abi/fcntl.ts";
import type { Inode } from "./inode.ts";

/** What one `open` made. Descriptors copied by `dup` or `fork` share it, and so its position. */
export class OpenFile {
  position = 0;
  /** The descriptors that refer to it. */
  descriptors = 0;

  /** @param path The path that it was opened by, for explanations. */
  constructor(readonly inode: Inode, public flags: number, readonly path: string) {}

  get readable(): boolean {
    return [O_RDONLY, O_RDWR].includes(this.flags & O_ACCMODE);
  }

  get writable(): boolean {
    return [O_WRONLY, O_RDWR].includes(this.flags & O_ACCMODE);
  }

  get nonblocking(): boolean {
    return (this.flags & O_NONBLOCK) !== 0;
  }
}
