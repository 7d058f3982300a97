// false: does nothing, and fails.

import type { Script } from "kernlet";

/** Ends with 1. */
// deno-lint-ignore require-yield
export default function* (): ReturnType<Script> {
  return 1;
}
