import { ENOSPC } from "../../abi/errno.ts";
import { S_IFCHR } from "../../abi/fcntl.ts";
import { transfer } from "../../mm/user_copy.ts";
import { Inode, type Request } from "../fs/inode.ts";

/** The host's standard input, output or error. */
export class ConsoleStream extends Inode {
  override readonly seekable = false;

  constructor(number: number, private readonly stream: 0 | 1 | 2) {
    super(S_IFCHR, { number, mode: 0o666 });
  }

  override read({ thread: { kernel, space }, address, length }: Request): number {
    let asked = false;
    // Asking the host a second time could block although there is something to return.
    return transfer(space, address, length, "store", (bytes) => {
      if (asked) return 0;
      asked = true;
      return kernel.config.input?.(bytes) ?? 0;
    });
  }

  override write({ thread: { kernel, space }, address, length }: Request): number {
    const descriptor = this.stream === 2 ? 2 : 1;
    return transfer(
      space,
      address,
      length,
      "load",
      (bytes) => kernel.config.console(descriptor, bytes.slice()) ? bytes.length : -ENOSPC,
    );
  }
}
