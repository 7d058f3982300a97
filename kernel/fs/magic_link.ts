import { S_IFLNK } from "../../abi/fcntl.ts";
import { type Attributes, Inode, PROCFS } from "./inode.ts";

/** A symbolic link of `/proc`. It reads as text, but leads straight to an inode, named or not. */
export class MagicLink extends Inode {
  /** @param targetPath The target's absolute path. */
  constructor(
    attributes: Attributes,
    readonly text: string,
    readonly target: Inode,
    readonly targetPath: string,
  ) {
    super({ type: S_IFLNK, fileSystem: PROCFS }, attributes);
  }
}
