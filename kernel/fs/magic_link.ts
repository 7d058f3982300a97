import { type Attributes, type Inode, PERMISSION_BITS, PROCFS, type Transfer } from "./inode.ts";
import { SymbolicLink } from "./symbolic_link.ts";

/** A symbolic link of `/proc`. It reads as text, but leads straight to an inode, named or not. */
export class MagicLink extends SymbolicLink {
  /**
   * @param targetPath The target's absolute path.
   * @param privateTo A process. Others may read or follow the link only if they own it.
   */
  constructor(
    attributes: Attributes,
    text: string,
    readonly target: Inode,
    readonly targetPath: string,
    private readonly privateTo?: number,
  ) {
    super(attributes, text, PROCFS);
  }

  /** Linux gives a descriptor's link, whose mode shows how it is open, a size of 64. */
  override get size(): number {
    return (this.mode & PERMISSION_BITS) === 0o777 ? 0 : 64;
  }

  override isOpenTo({ pid, credentials }: Transfer["caller"]): boolean {
    return (this.privateTo ?? pid) === pid || this.belongsTo(credentials);
  }
}
