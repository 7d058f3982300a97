// Two processes and a counter: what `explore` is timed on. Nothing is checked, so nothing is found.

import { IPC_PRIVATE, IPC_RMID } from "kernlet";

function* add(sys, counter) {
  for (let round = 0; round < 3; round++) {
    yield* sys.store32(counter, (yield* sys.load32(counter)) + 1);
  }
}

export default function* (sys) {
  const id = yield* sys.shmget(IPC_PRIVATE, 4096, 0o600);
  const counter = yield* sys.shmat(id, 0, 0);
  yield* sys.shmctl(id, IPC_RMID);
  const child = yield* sys.fork(() => add(sys, counter));
  yield* add(sys, counter);
  yield* sys.waitpid(child);
}
