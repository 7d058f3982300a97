// Keys, ids and the limits on making segments.

import { assertEquals, assertThrows } from "@std/assert";
import {
  CLOCK_REALTIME,
  EACCES,
  EINVAL,
  ENOENT,
  ENOMEM,
  ENOSPC,
  IPC_CREAT,
  IPC_EXCL,
  IPC_RMID,
  PAGE_SIZE,
  SHM_NORESERVE,
  UsageError,
} from "kernlet";
import { BASE } from "../support/memory.ts";
import { fails, idle, runChecked, scenario, succeeds } from "../support/scenario.ts";
import { attachNew, createSegment, stat } from "../support/segments.ts";

const KEY = 0x1234;
const CREATE = IPC_CREAT | 0o600;

scenario("shmget finds a key only once it is created", function* (sys) {
  yield* fails(sys, ENOENT, sys.shmget(KEY, 100, 0o600));
  const id = yield* sys.shmget(KEY, 100, CREATE);
  for (const flags of [0, CREATE, IPC_EXCL]) assertEquals(yield* sys.shmget(KEY, 100, flags), id);
  assertEquals(yield* sys.shmget(KEY, 0, 0), id);
  yield* fails(sys, EINVAL, sys.shmget(KEY, 101, 0));
});

scenario("shmget checks the permissions that it is asked for", function* (sys) {
  const id = yield* sys.shmget(KEY, 1, IPC_CREAT | 0o400);
  for (const mode of [0o200, 0o020, 0o002]) yield* fails(sys, EACCES, sys.shmget(KEY, 1, mode));
  assertEquals(yield* sys.shmget(KEY, 1, 0o444), id);
});

scenario("a new segment has its maker's ids, and no attachments", function* (sys) {
  const now = { sec: 0 };
  yield* sys.clock_gettime(CLOCK_REALTIME, now);
  assertEquals(yield* stat(sys, yield* sys.shmget(-5, 100, IPC_CREAT | IPC_EXCL | 0o640)), {
    ...{ key: -5, uid: 7, gid: 8, cuid: 7, cgid: 8, mode: 0o640, seq: 0, segsz: 100 },
    ...{ atime: 0, dtime: 0, ctime: now.sec, cpid: 2, lpid: 0, nattch: 0 },
  });
}, { uid: 7, gid: 8 });

scenario("a size must be from 1 to shmmax", function* (sys) {
  for (const size of [0, 5001, -1]) yield* fails(sys, EINVAL, sys.shmget(KEY, size, CREATE));
  assertEquals(yield* sys.shmget(KEY, 5000, CREATE), 0);
}, { limits: { shmmax: 5000 } });

for (const limit of ["shmmni", "shmall"]) {
  scenario(`shmget gives ENOSPC past ${limit}, until a segment is destroyed`, function* (sys) {
    const id = yield* attachNew(sys);
    yield* createSegment(sys);
    yield* sys.shmctl(id, IPC_RMID);
    yield* fails(sys, ENOSPC, sys.shmget(KEY, 1, CREATE));
    yield* sys.shmdt(BASE);
    yield* createSegment(sys);
  }, { limits: { [limit]: 2 } });
}

scenario("a segment larger than RAM needs SHM_NORESERVE", function* (sys) {
  yield* fails(sys, ENOMEM, sys.shmget(KEY, 2 ** 30, CREATE));
  assertEquals(yield* sys.shmget(KEY, 2 ** 30, CREATE | SHM_NORESERVE), 0);
});

scenario("an id stays stale when its index is used again", function* (sys) {
  const stale = yield* createSegment(sys);
  let id = stale;
  for (let made = 0; made < 64; made++) {
    yield* succeeds(sys, sys.shmctl(id, IPC_RMID));
    id = yield* createSegment(sys);
  }
  assertEquals([id, (yield* stat(sys, id)).seq], [stale + 32768, 1]);
  yield* fails(sys, EINVAL, sys.shmat(stale));
  yield* fails(sys, EINVAL, sys.shmctl(stale, IPC_RMID));
});

Deno.test("segments that nobody removed are in the report", () => {
  const { leftovers } = runChecked(function* (sys) {
    yield* sys.shmctl(yield* attachNew(sys), IPC_RMID);
    yield* sys.shmget(KEY, 1, CREATE);
  });
  assertEquals(leftovers.map(({ kind, id, key }) => [kind, id, key]), [["segment", 1, KEY]]);
});

Deno.test("shmlba must be a power of two, and at least a page", () => {
  for (const shmlba of [PAGE_SIZE / 2, 3 * PAGE_SIZE]) {
    assertThrows(() => runChecked(idle, { limits: { shmlba } }), UsageError, "shmlba");
  }
});
