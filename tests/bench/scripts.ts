// The loops of `workloads.c`, as scripts. Each takes the number of rounds.

import * as k from "kernlet";

const COW_PAGES = 100;
const READ_WRITE = k.PROT_READ | k.PROT_WRITE;
const map = (sys, pages) =>
  sys.mmap(0, pages * k.PAGE_SIZE, READ_WRITE, k.MAP_PRIVATE | k.MAP_ANONYMOUS);

function* attach(sys, count) {
  const id = yield* sys.shmget(k.IPC_PRIVATE, k.PAGE_SIZE, 0o600);
  while (count--) {
    const word = yield* sys.shmat(id, 0, 0);
    yield* sys.store32(word, 1);
    yield* sys.shmdt(word);
  }
  yield* sys.shmctl(id, k.IPC_RMID);
}

function* nothing() {}

export const SCRIPTS = {
  attach,
  *segment(sys, count) {
    while (count--) yield* attach(sys, 1);
  },
  *forks(sys, count) {
    while (count--) yield* sys.waitpid(yield* sys.fork(nothing));
  },
  *ping_pong(sys, count) {
    const set = yield* sys.semget(k.IPC_PRIVATE, 2, 0o600);
    function* play(op) {
      for (let round = 0; round < count; round++) {
        yield* sys.semop(set, [{ num: 0, op }]);
        yield* sys.semop(set, [{ num: 1, op: -op }]);
      }
    }
    yield* sys.fork(() => play(-1));
    yield* play(+1);
  },
  *copy_on_write(sys, count) {
    const pages = yield* map(sys, COW_PAGES);
    function* touchAll() {
      for (let page = 0; page < COW_PAGES; page++) yield* sys.store8(pages + page * k.PAGE_SIZE, 1);
    }
    yield* touchAll();
    for (; count > 0; count -= COW_PAGES) yield* sys.waitpid(yield* sys.fork(touchAll));
  },
  *handled_fault(sys, count) {
    const guarded = yield* map(sys, 1);
    yield* sys.sigaction(k.SIGSEGV, {
      *handler() {
        yield* sys.mprotect(guarded, k.PAGE_SIZE, READ_WRITE);
      },
    });
    while (count--) {
      yield* sys.mprotect(guarded, k.PAGE_SIZE, k.PROT_READ);
      yield* sys.store8(guarded, 1);
    }
  },
};
