// Every command of shmctl.

import { assertEquals } from "@std/assert";
import {
  EACCES,
  EFAULT,
  EINVAL,
  ENOENT,
  ENOMEM,
  EPERM,
  IPC_CREAT,
  IPC_EXCL,
  IPC_INFO,
  IPC_PRIVATE,
  IPC_RMID,
  IPC_SET,
  IPC_STAT,
  PAGE_SIZE,
  RLIMIT_MEMLOCK,
  SHM_DEST,
  SHM_INFO,
  SHM_LOCK,
  SHM_LOCKED,
  SHM_NORESERVE,
  SHM_STAT,
  SHM_STAT_ANY,
  SHM_UNLOCK,
} from "kernlet";
import { BASE, layout, page } from "../support/memory.ts";
import { fails, scenario, succeeds } from "../support/scenario.ts";
import { attachNew, createSegment, stat, usage } from "../support/segments.ts";

scenario("after IPC_RMID the key is gone, but the id works to the last detach", function* (sys) {
  const id = yield* sys.shmget(77, 1, IPC_CREAT | 0o600);
  yield* sys.store8(yield* sys.shmat(id, BASE, 0), 9);
  yield* succeeds(sys, sys.shmctl(id, IPC_RMID));
  yield* fails(sys, ENOENT, sys.shmget(77, 1, 0));
  const { key, mode } = yield* stat(sys, id);
  assertEquals([key, mode], [IPC_PRIVATE, SHM_DEST | 0o600]);

  const successor = yield* sys.shmget(77, 1, IPC_CREAT | IPC_EXCL | 0o600);
  const view = yield* sys.shmat(id);
  yield* sys.shmdt(BASE);
  assertEquals(yield* sys.load8(view), 9);
  yield* sys.shmdt(view);
  yield* fails(sys, EINVAL, sys.shmat(id));
  assertEquals(yield* sys.shmget(77, 1, 0), successor);
});

scenario("IPC_SET changes only the owner, the permission bits and shm_ctime", function* (sys) {
  const id = yield* createSegment(sys);
  const before = yield* stat(sys, id);
  yield* sys.sleep(2000);
  yield* succeeds(
    sys,
    sys.shmctl(id, IPC_SET, { uid: 5, gid: 6, mode: 0o7444, cuid: 9, segsz: 1 }),
  );
  const changes = { uid: 5, gid: 6, mode: 0o444, ctime: before.ctime + 2 };
  assertEquals(yield* stat(sys, id), { ...before, ...changes });
  yield* fails(sys, EINVAL, sys.shmctl(id, IPC_SET, { uid: -1, gid: 6, mode: 0 }));
});

scenario("IPC_SET keeps SHM_DEST, and attachments keep their rights", function* (sys) {
  const id = yield* attachNew(sys);
  yield* sys.shmctl(id, IPC_RMID);
  yield* sys.shmctl(id, IPC_SET, { uid: 1000, gid: 1000, mode: 0o400 });
  assertEquals([(yield* stat(sys, id)).mode, yield* layout(sys, 1)], [SHM_DEST | 0o400, "w"]);
});

scenario("IPC_INFO reports the limits, and returns the highest index", function* (sys) {
  for (let made = 0; made < 3; made++) yield* createSegment(sys);
  yield* sys.shmctl(0, IPC_RMID);
  const limits = {};
  assertEquals(yield* sys.shmctl(0, IPC_INFO, limits), 2);
  assertEquals(limits, { shmmax: 9000, shmmin: 1, shmmni: 10, shmseg: 11, shmall: 12 });
}, { limits: { shmmax: 9000, shmmni: 10, shmseg: 11, shmall: 12 } });

scenario("SHM_INFO counts a page as resident from its first touch", function* (sys) {
  yield* createSegment(sys, 2);
  const id = yield* attachNew(sys, 3);
  assertEquals(yield* usage(sys), { used_ids: 2, shm_tot: 5, shm_rss: 0, shm_swp: 0 });
  yield* sys.load8(page(2));
  yield* sys.shmdt(BASE);
  assertEquals((yield* usage(sys)).shm_rss, 1);
  yield* sys.shmctl(id, IPC_RMID);
  assertEquals(yield* usage(sys), { used_ids: 1, shm_tot: 2, shm_rss: 0, shm_swp: 0 });
});

scenario("SHM_STAT takes an index and returns the id", function* (sys) {
  for (let made = 0; made < 64; made++) yield* sys.shmctl(yield* createSegment(sys), IPC_RMID);
  const id = yield* createSegment(sys);
  const state = {};
  assertEquals(yield* sys.shmctl(0, SHM_STAT, state), id);
  assertEquals(state, yield* stat(sys, id));
  yield* fails(sys, EINVAL, sys.shmctl(1, SHM_STAT, state));
});

scenario("only SHM_STAT_ANY reads a segment without read permission", function* (sys) {
  const id = yield* createSegment(sys, 1, 0o200);
  const state = { mode: 0 };
  yield* fails(sys, EACCES, sys.shmctl(id, IPC_STAT, state));
  yield* fails(sys, EACCES, sys.shmctl(id, SHM_STAT, state));
  assertEquals([yield* sys.shmctl(id, SHM_STAT_ANY, state), state.mode], [id, 0o200]);
});

scenario("SHM_LOCK shows in the mode, and counts against RLIMIT_MEMLOCK", function* (sys) {
  const [first, second] = [yield* createSegment(sys, 2), yield* createSegment(sys)];
  yield* sys.setrlimit(RLIMIT_MEMLOCK, { cur: 2 * PAGE_SIZE, max: 2 * PAGE_SIZE });
  yield* succeeds(sys, sys.shmctl(first, SHM_LOCK));
  yield* succeeds(sys, sys.shmctl(first, SHM_LOCK));
  assertEquals((yield* stat(sys, first)).mode, SHM_LOCKED | 0o600);
  yield* fails(sys, ENOMEM, sys.shmctl(second, SHM_LOCK));
  yield* succeeds(sys, sys.shmctl(first, SHM_UNLOCK));
  assertEquals((yield* stat(sys, first)).mode, 0o600);
  yield* succeeds(sys, sys.shmctl(second, SHM_LOCK));
  yield* sys.setrlimit(RLIMIT_MEMLOCK, { cur: 0, max: 0 });
  yield* fails(sys, EPERM, sys.shmctl(first, SHM_LOCK));
});

scenario("shmctl refuses a bad command, id or buffer", function* (sys) {
  const id = yield* createSegment(sys);
  for (const command of [-1, 4, 99]) yield* fails(sys, EINVAL, sys.shmctl(id, command));
  for (const command of [IPC_STAT, IPC_SET, IPC_RMID, SHM_LOCK, SHM_UNLOCK, SHM_STAT_ANY]) {
    yield* fails(sys, EINVAL, sys.shmctl(id + 1, command, {}));
  }
  for (const command of [IPC_STAT, IPC_SET, IPC_INFO, SHM_INFO, SHM_STAT, SHM_STAT_ANY]) {
    yield* fails(sys, EINVAL, sys.shmctl(-1, command, {}));
    yield* fails(sys, EFAULT, sys.shmctl(id, command, BASE));
  }
});

scenario("the page total is exact again after enormous segments are gone", function* (sys) {
  yield* createSegment(sys);
  const ids: number[] = [];
  while (ids.length < 16) ids.push(yield* sys.shmget(IPC_PRIVATE, 2 ** 62, SHM_NORESERVE | 0o600));
  for (const id of ids) yield* succeeds(sys, sys.shmctl(id, IPC_RMID));
  assertEquals((yield* usage(sys)).shm_tot, 1);
});

scenario("IPC_SET refuses an owner that is no whole number", function* (sys) {
  const id = yield* createSegment(sys);
  for (const uid of [NaN, 0.5]) {
    yield* fails(sys, EINVAL, sys.shmctl(id, IPC_SET, { uid, gid: 1000, mode: 0o600 }));
  }
});
