// Semaphores, apart from the ways out of blocking, which `kernel/scheduling/blocking_test.ts` has.

import { assertEquals, assertMatch, assertObjectMatch } from "@std/assert";
import {
  E2BIG,
  EAGAIN,
  EFBIG,
  EINVAL,
  ENOMEM,
  ENOSPC,
  ERANGE,
  explain,
  GETALL,
  GETNCNT,
  GETPID,
  GETZCNT,
  IPC_NOWAIT,
  IPC_PRIVATE,
  IPC_STAT,
  SEM_INFO,
  SEM_UNDO,
  SETALL,
  SIGKILL,
  type Sys,
} from "kernlet";
import {
  fails,
  type Helper,
  idle,
  runChecked,
  scenario,
  statusOf,
  succeeds,
} from "../support/scenario.ts";

function* createSet(sys: Sys, ...initial: number[]): Helper<number> {
  const id = yield* sys.semget(IPC_PRIVATE, initial.length, 0o600);
  yield* succeeds(sys, sys.semctl(id, 0, SETALL, initial));
  return id;
}

function* values(sys: Sys, id: number): Helper<number[]> {
  const all: number[] = [];
  yield* succeeds(sys, sys.semctl(id, 0, GETALL, all));
  return all;
}

scenario("the operations of one semop apply in order, all or none", function* (sys) {
  const id = yield* createSet(sys, 0, 5);
  const [up, down] = [{ num: 0, op: 1 }, { num: 0, op: -1, flags: IPC_NOWAIT }];
  yield* succeeds(sys, sys.semop(id, [up, down]));
  yield* fails(sys, EAGAIN, sys.semop(id, [{ num: 1, op: -1 }, down, up]));
  yield* fails(sys, ERANGE, sys.semop(id, [up, { num: 1, op: 32767 }]));
  yield* fails(sys, EFBIG, sys.semop(id, [up, { num: 2, op: 1 }]));
  yield* fails(sys, EINVAL, sys.semop(id, [{ num: 0, op: 65537 }]));
  yield* fails(sys, EINVAL, sys.semctl(id, 0, SETALL, [1]));
  assertEquals(yield* values(sys, id), [0, 5]);
});

scenario("SEM_UNDO outlives execve, and its holder's death wakes a waiter", function* (sys) {
  const id = yield* createSet(sys, 1);
  const holder = yield* sys.fork(function* () {
    yield* sys.semop(id, [{ num: 0, op: -1, flags: SEM_UNDO }]);
    yield* sys.execve("/idle");
  });
  yield* sys.sleep(1);
  assertEquals([yield* values(sys, id), yield* sys.semctl(id, 0, GETPID)], [[0], holder]);
  yield* sys.kill(holder, SIGKILL);
  yield* succeeds(sys, sys.semop(id, [{ num: 0, op: -1 }]));
}, { programs: { "/idle": idle } });

scenario("waiters are counted, served by the waker, and see a passing zero", function* (sys) {
  const id = yield* createSet(sys, 1);
  const children: number[] = [];
  for (const op of [-2, 0]) {
    children.push(
      yield* sys.fork(function* () {
        yield* succeeds(sys, sys.semop(id, [{ num: 0, op }]));
      }),
    );
  }
  yield* sys.sleep(1);
  assertEquals([yield* sys.semctl(id, 0, GETNCNT), yield* sys.semctl(id, 0, GETZCNT)], [1, 1]);
  yield* sys.semop(id, [{ num: 0, op: 1 }]);
  yield* sys.semop(id, [{ num: 0, op: 1 }]);
  for (const child of children) assertEquals(yield* statusOf(sys, child), 0);
  assertEquals(yield* values(sys, id), [1]);
});

scenario("the limits on semaphores hold, and IPC_INFO reports them", function* (sys) {
  yield* fails(sys, EINVAL, sys.semget(IPC_PRIVATE, 4, 0o600));
  const id = yield* createSet(sys, 0, 0, 0);
  yield* fails(sys, ENOSPC, sys.semget(IPC_PRIVATE, 3, 0o600));
  yield* createSet(sys, 0);
  yield* fails(sys, ENOSPC, sys.semget(IPC_PRIVATE, 1, 0o600));
  yield* fails(sys, E2BIG, sys.semop(id, [{ num: 0, op: 1 }, { num: 1, op: 1 }]));
  const [info, state] = [{}, {}];
  yield* sys.semctl(0, 0, SEM_INFO, info);
  yield* sys.semctl(id, 0, IPC_STAT, state);
  assertObjectMatch(info, { semmsl: 3, semusz: 2, semaem: 4 });
  assertObjectMatch(state, { nsems: 3, otime: 0, mode: 0o600 });
}, { limits: { semmsl: 3, semmns: 5, semopm: 1, semmni: 2 } });

scenario("semaphores are charged to RAM", function* (sys) {
  while ((yield* sys.semget(IPC_PRIVATE, 1000, 0o600)) >= 0);
  assertEquals(sys.errno, ENOMEM);
}, { memory: 2 ** 16 });

Deno.test("a deadlock names the semaphore, and the set is listed as left behind", () => {
  const report = runChecked(function* (sys) {
    yield* sys.semop(yield* createSet(sys, 0, 0), [{ num: 1, op: -1 }]);
  });
  assertMatch(
    explain(report).join("\n"),
    /waits for semaphore 1 of set 0 to rise.*semaphore set 0: /s,
  );
});
