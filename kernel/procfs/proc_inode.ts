import { EINVAL, EIO, ENOMEM } from "../../abi/errno.ts";
import { S_IFREG } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { toBytes } from "../../abi/text.ts";
import { copyIn, copyOut } from "../../mm/user_copy.ts";
import { type Attributes, Inode, type Request } from "../fs/inode.ts";
import type { OpenFile } from "../fs/open_file.ts";
import type { Kernel } from "../kernel.ts";
import type { ProcFile } from "../module.ts";

/** A file whose text is made when it is read. */
export class ProcInode extends Inode {
  /** The text as each open file saw it when it began reading, so that its reads fit together. */
  readonly #snapshots = new Map<OpenFile, Uint8Array>();

  constructor(
    private readonly kernel: Kernel,
    private readonly source: ProcFile,
    attributes: Attributes,
  ) {
    super(S_IFREG, attributes);
  }

  override read({ thread, file, address, length, offset }: Request): number {
    let text = offset === 0 ? undefined : this.#snapshots.get(file);
    if (!text) {
      this.closed(file);
      text = toBytes(this.source.read());
      if (!this.kernel.memory.charge(text.length)) return -ENOMEM;
      this.#snapshots.set(file, text);
    }
    const part = text.subarray(offset, offset + length);
    return copyOut(thread.space, address, part) || part.length;
  }

  override write({ thread, address, length }: Request): number {
    if (!this.source.write) return -EIO;
    if (length >= PAGE_SIZE) return -EINVAL;
    const bytes = new Uint8Array(length);
    if (length === 0) return 0;
    return copyIn(thread.space, address, bytes) ||
      this.source.write(new TextDecoder().decode(bytes)) || length;
  }

  override closed(file: OpenFile): void {
    this.kernel.memory.refund(this.#snapshots.get(file)?.length ?? 0);
    this.#snapshots.delete(file);
  }
}
