import * as k from "kernlet";

/** The first process runs `parent` and a child runs `child`, on one page. */
export function pair(parent, child) {
  return function* (sys) {
    const id = yield* sys.shmget(0, 4096, 0o600);
    const page = yield* sys.shmat(id);
    yield* sys.shmctl(id, k.IPC_RMID);
    if (page === -1) return 1;
    const pid = yield* sys.fork(() => child(sys, page));
    if (pid === -1) return 1;
    return yield* parent(sys, page, pid);
  };
}

export function* raise(sys, page) {
  yield* sys.store32(page, 1);
}
