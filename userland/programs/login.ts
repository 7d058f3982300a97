// The first program of `kernlet sh`. It becomes /bin/sh, which may be the user's own.

import type { Script, Sys } from "kernlet";
import { strerror } from "./kit/strerror.ts";

/** Passes its arguments on, or ends with 127. */
export default function* (sys: Sys): ReturnType<Script> {
  yield* sys.execve("/bin/sh", ["sh", ...sys.argv.slice(1)]);
  yield* sys.writeAll(2, `cannot run /bin/sh: ${strerror(sys.errno)}\n`);
  return 127;
}
