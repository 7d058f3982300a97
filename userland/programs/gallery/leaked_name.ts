// POSIX shared memory lasts until its name is unlinked, whoever closes it or exits.

import { MAP_SHARED, O_CREAT, O_EXCL, O_RDWR, PAGE_SIZE, PROT_WRITE, type Sys } from "kernlet";
import type { Task } from "./kit.ts";

const NAME = "/gallery";

function* useMemory(sys: Sys, alwaysUnlinks: boolean): Task {
  const file = yield* sys.shm_open(NAME, O_RDWR | O_CREAT | O_EXCL);
  if (file === -1) return 1;
  const failed = (yield* sys.ftruncate(file, PAGE_SIZE)) === -1 ||
    (yield* sys.mmap(0, PAGE_SIZE, PROT_WRITE, MAP_SHARED, file)) === -1;
  yield* sys.close(file);
  if (alwaysUnlinks || !failed) yield* sys.shm_unlink(NAME);
  return failed ? 1 : 0;
}

/** The error path only closes it, so the next run's `O_EXCL` fails. */
export function* buggy(sys: Sys): Task {
  return yield* useMemory(sys, false);
}

/** Every way out unlinks it. */
export function* fixed(sys: Sys): Task {
  return yield* useMemory(sys, true);
}
