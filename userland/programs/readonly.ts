// SHM_RDONLY gives page-table entries with no W bit, so it is the MMU that refuses a store.

import {
  IPC_PRIVATE,
  IPC_RMID,
  PAGE_SIZE,
  type Script,
  SHM_RDONLY,
  signalName,
  type Sys,
  WTERMSIG,
} from "kernlet";

/** A store to a read-only attachment is a protection fault. */
export default function* (sys: Sys): ReturnType<Script> {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
  yield* sys.store32(yield* sys.shmat(id, 0, 0), 42);
  const child = yield* sys.fork(function* (sys) {
    const view = yield* sys.shmat(id, 0, SHM_RDONLY);
    yield* sys.print(`child read ${yield* sys.load32(view)}, and now stores`);
    yield* sys.store32(view, 0);
  });
  const ending = { status: 0 };
  yield* sys.waitpid(child, ending);
  yield* sys.print(`child died of ${signalName(WTERMSIG(ending.status))}`);
  yield* sys.shmctl(id, IPC_RMID);
}
