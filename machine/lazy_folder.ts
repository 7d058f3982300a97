import { Directory } from "../kernel/fs/directory.ts";
import type { Attributes, Inode } from "../kernel/fs/inode.ts";

/** A folder whose entries get their inodes when they are first looked up, so that a boot need not make them. */
export class LazyFolder extends Directory {
  /** The names that have been looked up. From then on they are the machine's to change. */
  readonly #fetched = new Set<string>();

  /** @param add Makes one of the `promised` entries. One that is there already comes first. */
  constructor(
    attributes: Attributes,
    private readonly promised: readonly string[],
    private readonly add: (folder: Directory, name: string) => void,
  ) {
    super(attributes);
  }

  override lookup(name: string): Inode | undefined {
    if (!this.#fetched.has(name) && this.promised.includes(name)) {
      this.#fetched.add(name);
      if (!this.entries.has(name)) this.add(this, name);
    }
    return this.entries.get(name);
  }

  override has(name: string): boolean {
    return super.has(name) || (this.promised.includes(name) && !this.#fetched.has(name));
  }

  override names(): string[] {
    for (const name of this.promised) this.lookup(name);
    return super.names();
  }
}
