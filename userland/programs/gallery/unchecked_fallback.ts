// Error paths seldom run, so nobody sees that they can fail too.

import { MAP_ANONYMOUS, MAP_PRIVATE, PAGE_SIZE, PROT_READ, PROT_WRITE, type Sys } from "kernlet";
import type { Task } from "./kit.ts";

function* useBuffer(sys: Sys, checksFallback: boolean): Task {
  const [protection, flags] = [PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS];
  let buffer = yield* sys.mmap(0, 256 * PAGE_SIZE, protection, flags);
  if (buffer === -1) buffer = yield* sys.mmap(0, PAGE_SIZE, protection, flags);
  if (checksFallback && buffer === -1) return 1;
  yield* sys.store32(buffer, 42);
  return 0;
}

/** It trusts that a small buffer can always be had. */
export function* buggy(sys: Sys): Task {
  return yield* useBuffer(sys, false);
}

/** It checks that too. */
export function* fixed(sys: Sys): Task {
  return yield* useBuffer(sys, true);
}
