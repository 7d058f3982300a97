// The console is descriptors 1 and 2 of every process.

import { EBADF, EFAULT, ENOSPC } from "../../abi/errno.ts";
import { USER_END } from "../../mm/page_table.ts";
import { copyIn, lengthInPage } from "../../mm/user_copy.ts";
import { buffer, int, size } from "../arguments.ts";
import { defineSyscall, type Syscall } from "../syscall.ts";

/** Linux moves at most this many bytes in one call. */
const MAX_TRANSFER = 0x7fff_f000;

/** `write`. */
export const consoleSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "write",
    args: [int("descriptor"), buffer("bytes"), size("length")],
    handler({ kernel, space }, descriptor, address, length): number {
      if (descriptor !== 1 && descriptor !== 2) return -EBADF;
      if (address + length > USER_END) return -EFAULT;
      const total = Math.min(length, MAX_TRANSFER);
      for (let done = 0; done < total;) {
        const bytes = new Uint8Array(lengthInPage(address + done, total - done));
        const error = copyIn(space, address + done, bytes);
        if (error) return done || error;
        if (!kernel.config.console(descriptor, bytes)) return done || -ENOSPC;
        done += bytes.length;
      }
      return total;
    },
  }),
];
