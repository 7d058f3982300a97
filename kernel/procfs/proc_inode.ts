import { EINVAL, EIO, ENOMEM } from "../../abi/errno.ts";
import { S_IFREG } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { fromOsString, toOsString } from "../../abi/os_string.ts";
import type { PhysicalMemory } from "../../mm/physical_memory.ts";
import { type Attributes, Inode, PROCFS, type Transfer } from "../fs/inode.ts";
import type { OpenFile } from "../fs/open_file.ts";
import type { ProcFile } from "../module.ts";

/** A file whose text is made when it is read. */
export class ProcInode extends Inode {
  /** The text as each open file saw it when it began reading, so that its reads fit together. */
  readonly #snapshots = new Map<OpenFile, Uint8Array>();

  constructor(
    private readonly budget: PhysicalMemory,
    private readonly source: ProcFile,
    attributes: Attributes,
  ) {
    super({ type: S_IFREG, fileSystem: PROCFS }, attributes);
  }

  override read({ file, buffer, offset }: Transfer): number {
    let text = offset === 0 ? undefined : this.#snapshots.get(file);
    if (!text) {
      this.closed(file);
      text = fromOsString(this.source.read());
      if (!this.budget.charge(text.length)) return -ENOMEM;
      this.#snapshots.set(file, text);
    }
    return buffer.fillFrom(text.subarray(offset)) || buffer.error;
  }

  override write({ buffer }: Transfer): number {
    const length = buffer.remaining;
    if (!this.source.write) return -EIO;
    if (length >= PAGE_SIZE) return -EINVAL;
    const bytes = new Uint8Array(length);
    if (length === 0) return 0;
    if (buffer.drainTo(bytes) < length) return buffer.error;
    return this.source.write(toOsString(bytes)) || length;
  }

  override closed(file: OpenFile): void {
    this.budget.refund(this.#snapshots.get(file)?.length ?? 0);
    this.#snapshots.delete(file);
  }
}
