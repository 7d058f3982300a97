import { type Attributes, type Inode, PROCFS } from "./inode.ts";
import { SymbolicLink } from "./symbolic_link.ts";

/** A symbolic link of `/proc`. It reads as text, but leads straight to an inode, named or not. */
export class MagicLink extends SymbolicLink {
  /** @param targetPath The target's absolute path. */
  constructor(
    attributes: Attributes,
    text: string,
    readonly target: Inode,
    readonly targetPath: string,
  ) {
    super(attributes, text, PROCFS);
  }
}
