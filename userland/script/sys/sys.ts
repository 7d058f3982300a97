import { PAGE_SIZE } from "../../../abi/mman.ts";
import type { Operation } from "../operation.ts";
import { inputBytes } from "./pointee.ts";
import { TimeSys } from "./time.ts";

/**
 * A script's way to the kernel. Every method is used with `yield*`. A call that fails gives -1 and
 * sets `errno`; an access that fails is a `SIGSEGV`.
 */
export class Sys extends TimeSys {
  /** Writes bytes of guest memory to descriptor 1 or 2, and returns how many. */
  write(descriptor: number, address: number, length: number): Operation<number> {
    return this.syscall("write", descriptor, address, length);
  }

  /** Writes the text and a newline to descriptor 1. Returns the number of bytes. */
  print(text: unknown = ""): Operation<number> {
    const bytes = new TextEncoder().encode(`${text}\n`);
    return this.steps(function* () {
      for (let done = 0; done < bytes.length;) {
        const chunk = bytes.subarray(done, done + PAGE_SIZE);
        const written = yield* this.call("write", 1, inputBytes(chunk), chunk.length);
        if (written < 0) return written;
        done += written;
      }
      return bytes.length;
    });
  }
}
