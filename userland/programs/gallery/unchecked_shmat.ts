// shmat returns -1 when it fails, and not a null pointer.

import { IPC_PRIVATE, IPC_RMID, PAGE_SIZE, type Sys } from "kernlet";
import type { Task } from "./kit.ts";

function* useSegment(sys: Sys, failed: (address: number) => boolean): Task {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
  if (id === -1) return 1;
  const address = yield* sys.shmat(id, 0, 0);
  yield* sys.shmctl(id, IPC_RMID);
  if (failed(address)) return 1;
  yield* sys.store32(address, 42);
  return 0;
}

/** It checks for null, which is no check at all. */
export function* buggy(sys: Sys): Task {
  return yield* useSegment(sys, (address) => address === 0);
}

/** It checks for -1. */
export function* fixed(sys: Sys): Task {
  return yield* useSegment(sys, (address) => address === -1);
}
