// The rules of shmat, and what becomes of an attachment afterwards.

import { assert, assertEquals, assertNotEquals } from "@std/assert";
import {
  EACCES,
  EINVAL,
  EMFILE,
  ENOENT,
  ENOMEM,
  IPC_PRIVATE,
  IPC_RMID,
  PAGE_SIZE,
  RLIM_INFINITY,
  RLIMIT_AS,
  SHM_EXEC,
  SHM_NORESERVE,
  SHM_RDONLY,
  SHM_REMAP,
  SHM_RND,
  SIGKILL,
} from "kernlet";
import { USER_END } from "../../mm/page_table.ts";
import { BASE, layout, mapAt, page } from "../support/memory.ts";
import { fails, idle, inChild, runChecked, scenario } from "../support/scenario.ts";
import { attachNew, createSegment, nattch, stat, usage } from "../support/segments.ts";

const SHMLBA = 16 * PAGE_SIZE;
const WIDE = { limits: { shmlba: SHMLBA } };

scenario("shmat picks a free, high address aligned to SHMLBA for NULL", function* (sys) {
  const id = yield* createSegment(sys, 3);
  const first = yield* sys.shmat(id, 0, 0);
  const second = yield* sys.shmat(id, 0, 0);
  assertEquals([first % SHMLBA, second % SHMLBA], [0, 0]);
  assertNotEquals(first, second);
  assert(Math.min(first, second) >= 2 ** 32);
}, WIDE);

scenario("shmat adds one to shm_nattch, and sets shm_atime and shm_lpid", function* (sys) {
  const id = yield* createSegment(sys);
  const before = yield* stat(sys, id);
  yield* sys.sleep(5000);
  yield* sys.shmat(id, 0, 0);
  assertEquals(yield* stat(sys, id), { ...before, nattch: 1, atime: before.ctime + 5, lpid: 2 });
});

scenario("a failed shmat leaves no mapping, count, time or frame changed", function* (sys) {
  const id = yield* attachNew(sys, 2);
  yield* sys.store8(BASE, 7);
  yield* mapAt(sys, page(3));
  yield* sys.store8(page(3), 9);
  const before = [yield* stat(sys, id), yield* usage(sys)];
  yield* sys.sleep(5000);
  yield* fails(sys, EINVAL, sys.shmat(id, page(2), 0));
  yield* fails(sys, EACCES, sys.shmat(id, page(2), SHM_EXEC | SHM_REMAP));
  yield* fails(sys, EMFILE, sys.shmat(id, page(2), SHM_REMAP));
  yield* sys.setrlimit(RLIMIT_AS, { cur: 0, max: RLIM_INFINITY });
  yield* fails(sys, ENOMEM, sys.shmat(id, BASE, SHM_REMAP));
  assertEquals([yield* stat(sys, id), yield* usage(sys)], before);
  assertEquals(yield* layout(sys, 5), "ww.w.");
  assertEquals([yield* sys.load8(BASE), yield* sys.load8(page(3))], [7, 9]);
}, { limits: { shmseg: 1 } });

scenario("shmat gives EINVAL for an unknown or stale id", function* (sys) {
  const id = yield* createSegment(sys);
  for (const unknown of [-1, id + 1, id + 32768]) yield* fails(sys, EINVAL, sys.shmat(unknown));
  yield* sys.shmctl(id, IPC_RMID);
  yield* fails(sys, EINVAL, sys.shmat(id));
});

scenario("shmat gives EINVAL for an address not aligned to SHMLBA", function* (sys) {
  const id = yield* createSegment(sys);
  for (const address of [BASE + 1, page(1)]) yield* fails(sys, EINVAL, sys.shmat(id, address, 0));
}, WIDE);

scenario("shmat gives EINVAL outside user space, rounded or not", function* (sys) {
  const id = yield* createSegment(sys, 2);
  for (const address of [PAGE_SIZE, USER_END, 2 ** 63, -PAGE_SIZE]) {
    yield* fails(sys, EINVAL, sys.shmat(id, address, 0));
    yield* fails(sys, EINVAL, sys.shmat(id, address, SHM_RND));
  }
  yield* fails(sys, EINVAL, sys.shmat(id, 1, SHM_RND));
  yield* fails(sys, EINVAL, sys.shmat(id, USER_END - PAGE_SIZE, SHM_REMAP));
  yield* fails(sys, EINVAL, sys.syscall("shmat", id, 2n ** 63n + BigInt(BASE), 0));
});

scenario("shmat gives EMFILE past shmseg, in each process by itself", function* (sys) {
  const id = yield* attachNew(sys);
  yield* sys.shmat(id);
  yield* inChild(sys, function* (sys) {
    yield* fails(sys, EMFILE, sys.shmat(id));
    yield* sys.shmdt(BASE);
    assertNotEquals(yield* sys.shmat(id), -1);
  });
  yield* fails(sys, EMFILE, sys.shmat(id));
  assertEquals(yield* sys.shmat(id, BASE, SHM_REMAP), BASE);
}, { limits: { shmseg: 2 } });

scenario("shmseg is 4096 by default", function* (sys) {
  const id = yield* createSegment(sys);
  while ((yield* sys.shmat(id)) !== -1);
  assertEquals([sys.errno, yield* nattch(sys, id)], [EMFILE, 4096]);
}, { checkEverySyscall: false });

scenario("shmat gives ENOMEM when no gap is large enough", function* (sys) {
  const id = yield* sys.shmget(IPC_PRIVATE, USER_END / 2, SHM_NORESERVE | 0o600);
  assertNotEquals(yield* sys.shmat(id), -1);
  yield* fails(sys, ENOMEM, sys.shmat(id));
});

scenario("shmat gives ENOMEM past RLIMIT_AS", function* (sys) {
  const id = yield* createSegment(sys, 256);
  yield* sys.setrlimit(RLIMIT_AS, { cur: 400 * PAGE_SIZE, max: RLIM_INFINITY });
  const view = yield* sys.shmat(id);
  yield* fails(sys, ENOMEM, sys.shmat(id));
  yield* sys.shmdt(view);
  assertEquals(yield* sys.shmat(id), view);
});

scenario("exit and death detach before the parent has waited", function* (sys) {
  const id = yield* attachNew(sys);
  yield* sys.fork(function* () {});
  const victim = yield* sys.fork(idle);
  yield* sys.sleep(1);
  assertEquals(yield* nattch(sys, id), 2);
  yield* sys.kill(victim, SIGKILL);
  yield* sys.sleep(1);
  const state = yield* stat(sys, id);
  assertEquals([state.nattch, state.lpid, state.dtime], [1, victim, state.ctime]);
});

scenario("exec detaches, and a failed exec does not", function* (sys) {
  const id = yield* attachNew(sys);
  yield* fails(sys, ENOENT, sys.execve("/missing"));
  assertEquals(yield* nattch(sys, id), 1);
  return yield* sys.execve("/next", ["next", String(id)]);
}, {
  programs: {
    *"/next"(sys) {
      assertEquals([yield* nattch(sys, Number(sys.argv[1])), yield* layout(sys, 1)], [0, "."]);
    },
  },
});

scenario("SHM_REMAP replaces what was mapped", function* (sys) {
  const old = yield* attachNew(sys, 3);
  yield* sys.store8(page(1), 1);
  assertEquals(yield* sys.shmat(yield* createSegment(sys), page(1), SHM_REMAP), page(1));
  assertEquals([yield* sys.load8(page(1)), yield* nattch(sys, old)], [0, 2]);
});

scenario("SHM_REMAP over a removed segment's last attachment keeps its data", function* (sys) {
  const id = yield* attachNew(sys);
  yield* sys.store8(BASE, 5);
  yield* sys.shmctl(id, IPC_RMID);
  assertEquals(yield* sys.shmat(id, BASE, SHM_REMAP), BASE);
  assertEquals([yield* sys.load8(BASE), yield* nattch(sys, id)], [5, 1]);
});

Deno.test("SHM_EXEC needs execute permission, and maps executable", () => {
  const { deaths } = runChecked(function* (sys) {
    yield* fails(sys, EACCES, sys.shmat(yield* createSegment(sys), 0, SHM_EXEC));
    const id = yield* createSegment(sys, 1, 0o500);
    yield* sys.store8(yield* sys.shmat(id, 0, SHM_EXEC | SHM_RDONLY), 0);
  });
  assertEquals(deaths[0].fault?.mapping?.protection, "r-xs");
});
