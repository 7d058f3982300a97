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
  PROT_NONE,
  PROT_READ,
  PROT_WRITE,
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
import { BASE, layout, mapAt, page, READ_WRITE } from "../support/memory.ts";
import { fails, idle, inChild, runChecked, scenario, succeeds } from "../support/scenario.ts";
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

scenario("SHM_RND rounds down to a page by default", function* (sys) {
  assertEquals(yield* sys.shmat(yield* createSegment(sys), page(2) - 1, SHM_RND), page(1));
});

scenario("SHM_RND rounds down to a larger SHMLBA", function* (sys) {
  const id = yield* createSegment(sys);
  assertEquals(yield* sys.shmat(id, BASE + SHMLBA - 1, SHM_RND), BASE);
  assertEquals(yield* sys.shmat(id, BASE + SHMLBA, SHM_RND), BASE + SHMLBA);
}, WIDE);

scenario("shmat uses an address as given, and maps whole pages of zeros", function* (sys) {
  const id = yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE + 1, 0o600);
  assertEquals(yield* sys.shmat(id, page(1), 0), page(1));
  assertEquals(yield* layout(sys, 4), ".ww.");
  assertEquals(yield* sys.loadBytes(page(1), 2 * PAGE_SIZE), new Uint8Array(2 * PAGE_SIZE));
});

scenario("SHM_RDONLY needs only read permission, and maps read-only", function* (sys) {
  assertEquals(yield* sys.shmat(yield* createSegment(sys, 1, 0o400), BASE, SHM_RDONLY), BASE);
  assertEquals(yield* layout(sys, 1), "r");
  yield* fails(sys, EACCES, sys.shmat(yield* createSegment(sys, 1, 0o200), 0, SHM_RDONLY));
});

scenario("a writable attachment needs both read and write permission", function* (sys) {
  for (const mode of [0o400, 0o200, 0]) {
    yield* fails(sys, EACCES, sys.shmat(yield* createSegment(sys, 1, mode), 0, 0));
  }
});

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

scenario("shmat gives EINVAL where it would overlap a mapping", function* (sys) {
  const id = yield* createSegment(sys, 3);
  yield* mapAt(sys, page(3), 1, PROT_NONE);
  for (const index of [1, 2, 3]) yield* fails(sys, EINVAL, sys.shmat(id, page(index), 0));
  yield* fails(sys, EINVAL, sys.shmat(id, page(3) + 1, SHM_RND));
  for (const index of [0, 4]) assertEquals(yield* sys.shmat(id, page(index), 0), page(index));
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

scenario("fork inherits attachments, and they stay shared", function* (sys) {
  const id = yield* attachNew(sys);
  yield* sys.store32(BASE, 1);
  yield* inChild(sys, function* (sys) {
    assertEquals([yield* nattch(sys, id), yield* sys.load32(BASE)], [2, 1]);
    yield* sys.store32(BASE, 2);
  });
  assertEquals(yield* sys.load32(BASE), 2);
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

scenario("one segment attached twice aliases, and each view counts", function* (sys) {
  const id = yield* attachNew(sys);
  const other = yield* sys.shmat(id, 0, SHM_RDONLY);
  assertEquals(yield* sys.load32(other + 8), 0);
  yield* sys.store32(BASE + 8, 42);
  assertEquals([yield* sys.load32(other + 8), yield* nattch(sys, id)], [42, 2]);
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

scenario("SHM_REMAP with a null address is EINVAL", function* (sys) {
  const id = yield* createSegment(sys);
  yield* fails(sys, EINVAL, sys.shmat(id, 0, SHM_REMAP));
  yield* fails(sys, EINVAL, sys.shmat(id, 1, SHM_REMAP | SHM_RND));
});

Deno.test("SHM_EXEC needs execute permission, and maps executable", () => {
  const { deaths } = runChecked(function* (sys) {
    yield* fails(sys, EACCES, sys.shmat(yield* createSegment(sys), 0, SHM_EXEC));
    const id = yield* createSegment(sys, 1, 0o500);
    yield* sys.store8(yield* sys.shmat(id, 0, SHM_EXEC | SHM_RDONLY), 0);
  });
  assertEquals(deaths[0].fault?.mapping?.protection, "r-xs");
});

scenario("an attachment split by mprotect counts once for each piece", function* (sys) {
  const id = yield* attachNew(sys, 3);
  yield* sys.mprotect(page(1), PAGE_SIZE, PROT_READ);
  assertEquals([yield* nattch(sys, id), yield* layout(sys, 3)], [3, "wrw"]);
  yield* succeeds(sys, sys.shmdt(BASE));
  assertEquals([yield* nattch(sys, id), yield* layout(sys, 3)], [0, "..."]);
});

scenario("an attachment split by munmap counts once for each piece", function* (sys) {
  const id = yield* attachNew(sys, 3);
  yield* sys.store8(page(2), 3);
  yield* sys.munmap(page(1), PAGE_SIZE);
  assertEquals([yield* nattch(sys, id), yield* sys.load8(page(2))], [2, 3]);
  yield* sys.munmap(BASE, 3 * PAGE_SIZE);
  assertEquals(yield* nattch(sys, id), 0);
});

scenario("mprotect cannot make a SHM_RDONLY attachment writable", function* (sys) {
  yield* attachNew(sys, 1, SHM_RDONLY);
  yield* fails(sys, EACCES, sys.mprotect(BASE, PAGE_SIZE, READ_WRITE));
  yield* succeeds(sys, sys.mprotect(BASE, PAGE_SIZE, PROT_NONE));
  yield* fails(sys, EACCES, sys.mprotect(BASE, PAGE_SIZE, PROT_WRITE));
  yield* succeeds(sys, sys.mprotect(BASE, PAGE_SIZE, PROT_READ));
  assertEquals(yield* layout(sys, 1), "r");
});
