// A producer and a consumer pass numbers through a ring in a segment. Two semaphores count the
// empty and the full slots, so each side sleeps exactly when it has to.

import { IPC_PRIVATE, IPC_RMID, type Script, SETALL, type Sys } from "kernlet";

const SLOTS = 4;
const ITEMS = 10;
const EMPTY = 0;
const FULL = 1;

/** Passes ten squares through four slots. */
export default function* (sys: Sys): ReturnType<Script> {
  const segment = yield* sys.shmget(IPC_PRIVATE, SLOTS * 4, 0o600);
  const ring = yield* sys.shmat(segment, 0, 0);
  // The segment now goes with its last attachment, however these processes end.
  yield* sys.shmctl(segment, IPC_RMID);
  if (ring === -1) return 1;
  const counts = yield* sys.semget(IPC_PRIVATE, 2, 0o600);
  if (counts === -1) return 1;
  yield* sys.semctl(counts, 0, SETALL, [SLOTS, 0]);
  const slot = (item: number): number => ring + item % SLOTS * 4;

  const producer = yield* sys.fork(function* (sys) {
    for (let item = 1; item <= ITEMS; item++) {
      yield* sys.semop(counts, [{ num: EMPTY, op: -1 }]);
      yield* sys.store32(slot(item), item * item);
      yield* sys.semop(counts, [{ num: FULL, op: +1 }]);
    }
  });

  if (producer !== -1) {
    const received: number[] = [];
    for (let item = 1; item <= ITEMS; item++) {
      yield* sys.semop(counts, [{ num: FULL, op: -1 }]);
      received.push(yield* sys.load32(slot(item)));
      yield* sys.semop(counts, [{ num: EMPTY, op: +1 }]);
    }
    yield* sys.print(`through ${SLOTS} slots: ${received.join(" ")}`);
    yield* sys.waitpid(producer);
  }
  yield* sys.semctl(counts, 0, IPC_RMID);
  return producer === -1 ? 1 : 0;
}
