// What one round of each workload costs a script. Booting is not timed.

import { IPC_PRIVATE, IPC_RMID, Machine, PAGE_SIZE } from "kernlet";

const ROUNDS = 1000;

function* attachAndStore(sys, id) {
  const address = yield* sys.shmat(id, 0, 0);
  yield* sys.store32(address, 1);
  yield* sys.shmdt(address);
}

const WORKLOADS = {
  "shmat, store, shmdt": attachAndStore,
  *"the same inside shmget and IPC_RMID"(sys) {
    const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
    yield* attachAndStore(sys, id);
    yield* sys.shmctl(id, IPC_RMID);
  },
  *"fork, exit, wait"(sys) {
    yield* sys.waitpid(yield* sys.fork(function* () {}));
  },
};

for (const [name, round] of Object.entries(WORKLOADS)) {
  Deno.bench(`${ROUNDS} × ${name}`, (timer) => {
    new Machine({ memory: 2 ** 20 }).run(function* (sys) {
      const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600);
      timer.start();
      for (let done = 0; done < ROUNDS; done++) yield* round(sys, id);
      timer.end();
    });
  });
}
