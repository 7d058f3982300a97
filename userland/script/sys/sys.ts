import type { Operation } from "../operation.ts";
import { MessageSys } from "./message.ts";

/**
 * A script's way to the kernel. Every method is used with `yield*`. A call that fails gives -1 and
 * sets `errno`; an access that fails is a `SIGSEGV`.
 */
export class Sys extends MessageSys {
  /** Writes the text and a newline to descriptor 1. Returns the number of bytes. */
  print(text: unknown = ""): Operation<number> {
    return this.writeAll(1, `${text}\n`);
  }
}
