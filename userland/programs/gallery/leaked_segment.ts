// A segment outlives the process that made it, so every way out has to remove it.

import { IPC_PRIVATE, IPC_RMID, PAGE_SIZE, type Sys } from "kernlet";
import type { Task } from "./kit.ts";

/** The error path forgets. */
export function* buggy(sys: Sys): Task {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
  if (id === -1) return 1;
  const address = yield* sys.shmat(id, 0, 0);
  if (address === -1) return 1;
  yield* sys.store32(address, 42);
  yield* sys.shmctl(id, IPC_RMID);
  return 0;
}

/** A removed segment lasts while it is attached, so it can be removed at once. */
export function* fixed(sys: Sys): Task {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
  if (id === -1) return 1;
  const address = yield* sys.shmat(id, 0, 0);
  yield* sys.shmctl(id, IPC_RMID);
  if (address === -1) return 1;
  yield* sys.store32(address, 42);
  return 0;
}
