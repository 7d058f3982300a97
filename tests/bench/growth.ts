// The cost of one operation among many segments, mappings or processes, and among a tenth as many.

import * as k from "kernlet";
import { duration, row } from "./timing.ts";

const map = (sys, protection) =>
  sys.mmap(0, k.PAGE_SIZE, protection, k.MAP_PRIVATE | k.MAP_ANONYMOUS);

function* nothing() {}

/** Each makes `size` things, and returns the operation. Operations are spread over all of them. */
const CROWDS = {
  "segments: get, attach, store, remove": [4096, function* (sys, size) {
    const make = function* () {
      const id = yield* sys.shmget(k.IPC_PRIVATE, k.PAGE_SIZE, 0o600);
      return [id, yield* sys.shmat(id, 0, 0)];
    };
    const all = [];
    while (all.length < size) all.push(yield* make());
    return function* (index) {
      yield* sys.shmdt(all[index][1]);
      yield* sys.shmctl(all[index][0], k.IPC_RMID);
      all[index] = yield* make();
      yield* sys.store8(all[index][1], 1);
    };
  }],
  "mappings: munmap, mmap, load": [50_000, function* (sys, size) {
    // Neighbours differ, so that they do not join.
    const protection = (index) => index % 2 ? k.PROT_READ : k.PROT_READ | k.PROT_WRITE;
    const all = [];
    while (all.length < size) all.push(yield* map(sys, protection(all.length)));
    return function* (index) {
      yield* sys.munmap(all[index], k.PAGE_SIZE);
      yield* sys.load8(yield* map(sys, protection(index)));
    };
  }],
  "processes: fork, exit, wait for any": [5000, function* (sys, size) {
    for (let count = 1; count < size; count++) {
      yield* sys.fork(function* () {
        yield* sys.sleep(1e6);
      });
    }
    return function* () {
      yield* sys.fork(nothing);
      yield* sys.waitpid(-1);
    };
  }],
  "processes: wake one, and be woken": [5000, function* (sys, size) {
    const set = yield* sys.semget(k.IPC_PRIVATE, size + 1, 0o600);
    for (let num = 0; num < size; num++) {
      yield* sys.fork(function* () {
        while (
          (yield* sys.semtimedop(set, [{ num, op: -1 }], { sec: 1000 + num, nsec: 0 })) === 0
        ) {
          yield* sys.semop(set, [{ num: size, op: +1 }]);
        }
      });
    }
    return function* (num) {
      yield* sys.semop(set, [{ num, op: +1 }]);
      yield* sys.semop(set, [{ num: size, op: -1 }]);
    };
  }],
};

function cost(setUp, size) {
  const rounds = 40_000;
  const times = [];
  new k.Machine({ memory: 2 ** 30, maxSteps: 5e6 }).run(function* (sys) {
    const operate = yield* setUp(sys, size);
    for (let lap = 0; lap < 3; lap++) {
      const start = performance.now();
      for (let round = 0; round < rounds; round++) yield* operate(round * 7919 % size);
      times.push((performance.now() - start) * 1000 / rounds);
    }
    yield* sys.kill(0, k.SIGKILL);
  });
  if (times.length < 3) throw new Error("the workload did not finish");
  return times.sort((one, other) => one - other)[1];
}

export function growth() {
  for (const [name, [size, setUp]] of Object.entries(CROWDS)) {
    const [few, many] = [cost(setUp, Math.ceil(size / 10)), cost(setUp, size)];
    row(
      name,
      duration(few),
      duration(many),
      `${(many / few).toFixed(1)}× the cost`,
      "2.0× the cost",
      many <= 2 * few ? "met" : "MISSED",
    );
  }
}
