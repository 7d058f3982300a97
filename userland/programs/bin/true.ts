// true: does nothing, and succeeds.

import type { Script } from "kernlet";

/** Ends with 0. */
// deno-lint-ignore require-yield
export default function* (): ReturnType<Script> {
  return 0;
}
