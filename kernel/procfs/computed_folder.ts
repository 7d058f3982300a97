import { Directory } from "../fs/directory.ts";
import type { Attributes, Inode } from "../fs/inode.ts";

/** The entries of a folder by name. Each is made only when it is looked up. */
export interface Contents {
  names(): string[];
  lookup(name: string, folder: Directory): Inode | undefined;
}

/** A folder of `/proc`. It is made at each look, but a descriptor can keep it for any time. */
export class ComputedFolder extends Directory {
  constructor(
    parent: Directory,
    name: string,
    attributes: Attributes,
    private readonly contents: Contents,
  ) {
    super(attributes, true);
    this.parent = parent;
    this.name = name;
    this.links = 1;
  }

  override names(): string[] {
    return this.contents.names();
  }

  override lookup(name: string): Inode | undefined {
    const inode = this.contents.lookup(name, this);
    if (inode) inode.links = 1;
    return inode;
  }
}
