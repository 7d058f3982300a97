// A segment is the same frames, wherever it is attached.

import { IPC_PRIVATE, IPC_RMID, PAGE_SIZE, type Script, type Sys } from "kernlet";

/** Two processes see one segment at different addresses. */
export default function* (sys: Sys): ReturnType<Script> {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
  const mine = yield* sys.shmat(id, 0, 0);
  const child = yield* sys.fork(function* (sys) {
    const theirs = yield* sys.shmat(id, 0, 0);
    yield* sys.storeString(theirs, "hello");
    yield* sys.print(`child wrote at 0x${theirs.toString(16)}`);
  });
  yield* sys.waitpid(child);
  yield* sys.print(`parent read "${yield* sys.loadString(mine)}" at 0x${mine.toString(16)}`);
  yield* sys.shmctl(id, IPC_RMID);
}
