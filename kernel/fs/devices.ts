// /dev/null and /dev/zero.

import { S_IFCHR } from "../../abi/fcntl.ts";
import { transfer } from "../../mm/user_copy.ts";
import { Inode, type Request } from "./inode.ts";

/** Takes every write, and is always at its end. */
export class NullDevice extends Inode {
  constructor(number: number) {
    super(S_IFCHR, { number, mode: 0o666 });
  }

  override read(_request: Request): number {
    return 0;
  }

  override write({ length }: Request): number {
    return length;
  }
}

/** Takes every write, and reads as endless zeros. Mapping it gives anonymous memory. */
export class ZeroDevice extends NullDevice {
  override read({ thread, address, length }: Request): number {
    return transfer(thread.space, address, length, "store", (bytes) => bytes.fill(0).length);
  }
}
