import { assertEquals } from "@std/assert";
import {
  EAGAIN,
  EBUSY,
  EFAULT,
  EINVAL,
  ENOMEM,
  EPERM,
  MADV_DONTNEED,
  MADV_DONTNEED_LOCKED,
  MADV_FREE,
  MADV_PAGEOUT,
  MAP_FIXED,
  MAP_LOCKED,
  MAP_NORESERVE,
  MAP_SHARED,
  MCL_CURRENT,
  MCL_FUTURE,
  MLOCK_ONFAULT,
  MREMAP_MAYMOVE,
  MS_INVALIDATE,
  O_CREAT,
  O_RDWR,
  PAGE_SIZE,
  PROT_READ,
  RLIMIT_MEMLOCK,
  type Sys,
} from "kernlet";
import {
  BASE,
  fillRam,
  mapAt,
  page,
  PRIVATE,
  READ_WRITE,
  residency,
  SHARED,
} from "../../support/memory.ts";
import { fails, type Helper, inChild, scenario, succeeds } from "../../support/scenario.ts";
import { asUser, attachNew, createSegment, nattch } from "../../support/segments.ts";

const USER = { uid: 1000, gid: 1000 };

function* limitTo(sys: Sys, pages: number): Helper {
  yield* succeeds(sys, sys.setrlimit(RLIMIT_MEMLOCK, { cur: pages * PAGE_SIZE, max: 2 ** 20 }));
}

function* lockedPages(sys: Sys): Helper<number> {
  const status = yield* sys.readFile("/proc/self/status");
  return Number(status.match(/VmLck:\s+(\d+) kB/)![1]) * 1024 / PAGE_SIZE;
}

scenario("mincore tells touched pages, and those that another process touched", function* (sys) {
  yield* mapAt(sys, BASE, 2);
  yield* mapAt(sys, page(2), 2, READ_WRITE, SHARED);
  yield* sys.store8(page(1), 1);
  yield* inChild(sys, function* (sys) {
    yield* sys.store8(BASE, 1);
    yield* sys.store8(page(3), 1);
  });
  assertEquals(yield* residency(sys, 4), "0101");
  yield* fails(sys, ENOMEM, sys.mincore(BASE, 5 * PAGE_SIZE, new Uint8Array(5)));
  yield* fails(sys, EFAULT, sys.mincore(BASE, 4 * PAGE_SIZE, new Uint8Array(3)));
});

scenario("mincore covers a range of many batches", function* (sys) {
  yield* mapAt(sys, BASE, 9000, READ_WRITE, PRIVATE | MAP_NORESERVE);
  yield* sys.store8(page(8500), 1);
  assertEquals(yield* residency(sys, 9000), "0".repeat(8500) + "1" + "0".repeat(499));
});

scenario("mincore hides the holes of a file that the caller may only read", function* (sys) {
  const file = yield* sys.open("/tmp/sparse", O_RDWR | O_CREAT, 0o644);
  yield* sys.ftruncate(file, PAGE_SIZE);
  yield* sys.mmap(BASE, 1, PROT_READ, MAP_SHARED | MAP_FIXED, file, 0);
  assertEquals(yield* residency(sys, 1), "0");
  yield* asUser(sys, 1000, [1000], function* (sys) {
    assertEquals(yield* residency(sys, 1), "1");
  });
}, { uid: 0 });

scenario("mlock brings in every page that its bytes touch; MLOCK_ONFAULT none", function* (sys) {
  yield* mapAt(sys, BASE, 5);
  yield* succeeds(sys, sys.mlock(page(2) - 1, 2));
  yield* succeeds(sys, sys.mlock(page(4), 1, MLOCK_ONFAULT));
  assertEquals([yield* residency(sys, 5), yield* lockedPages(sys)], ["01100", 3]);
  yield* succeeds(sys, sys.munlock(BASE, 2 * PAGE_SIZE));
  assertEquals([yield* residency(sys, 5), yield* lockedPages(sys)], ["01100", 2]);
});

scenario("RLIMIT_MEMLOCK counts a page once, however it was locked", function* (sys) {
  yield* limitTo(sys, 3);
  yield* mapAt(sys, BASE, 4);
  yield* succeeds(sys, sys.mlock(BASE, 2 * PAGE_SIZE));
  yield* succeeds(sys, sys.mlock(BASE, 3 * PAGE_SIZE));
  yield* fails(sys, ENOMEM, sys.mlock(page(3), 1));
  yield* fails(sys, EAGAIN, sys.mmap(0, 1, READ_WRITE, PRIVATE | MAP_LOCKED));
  yield* fails(sys, EAGAIN, sys.mremap(BASE, 1, 2 * PAGE_SIZE, MREMAP_MAYMOVE));
  yield* fails(sys, ENOMEM, sys.mlockall(MCL_CURRENT));
  yield* sys.munmap(BASE, 1);
  yield* succeeds(sys, sys.mlock(page(3), 1));
  yield* limitTo(sys, 0);
  yield* fails(sys, EPERM, sys.mlock(page(3), 1));
}, USER);

scenario("a lock on part of a segment splits its attachment", function* (sys) {
  const id = yield* attachNew(sys, 3);
  yield* succeeds(sys, sys.mlock(page(1), 1));
  assertEquals(yield* nattch(sys, id), 3);
  yield* succeeds(sys, sys.shmdt(BASE));
  assertEquals([yield* nattch(sys, id), yield* lockedPages(sys)], [0, 0]);
});

scenario("MCL_FUTURE locks what mmap, shmat and brk add, but not in a child", function* (sys) {
  yield* limitTo(sys, 3);
  yield* succeeds(sys, sys.mlockall(MCL_FUTURE));
  yield* attachNew(sys);
  yield* mapAt(sys, page(1));
  const end = yield* sys.brk((yield* sys.brk(0)) + PAGE_SIZE);
  assertEquals([yield* residency(sys, 2), yield* lockedPages(sys)], ["11", 3]);
  assertEquals(yield* sys.brk(end + 1), end);
  yield* fails(sys, EAGAIN, sys.shmat(yield* createSegment(sys)));
  yield* inChild(sys, function* (sys) {
    yield* mapAt(sys, page(2));
    assertEquals(yield* lockedPages(sys), 0);
  });
  yield* succeeds(sys, sys.munlockall());
  yield* mapAt(sys, page(2));
  assertEquals(yield* lockedPages(sys), 0);
}, USER);

scenario("execve ends every lock, and MCL_FUTURE", function* (sys) {
  yield* succeeds(sys, sys.mlockall(MCL_CURRENT | MCL_FUTURE));
  yield* succeeds(sys, sys.execve("/bin/next", ["next"]));
}, {
  programs: {
    *"/bin/next"(sys) {
      yield* mapAt(sys, BASE);
      assertEquals(yield* lockedPages(sys), 0);
    },
  },
});

scenario("locked pages cannot be dropped or invalidated", function* (sys) {
  yield* mapAt(sys, BASE, 1, READ_WRITE, PRIVATE | MAP_LOCKED);
  yield* fails(sys, EBUSY, sys.msync(BASE, 1, MS_INVALIDATE));
  for (const advice of [MADV_DONTNEED, MADV_FREE, MADV_PAGEOUT]) {
    yield* fails(sys, EINVAL, sys.madvise(BASE, 1, advice));
  }
  assertEquals(yield* residency(sys, 1), "1");
  yield* succeeds(sys, sys.madvise(BASE, 1, MADV_DONTNEED_LOCKED));
  assertEquals(yield* residency(sys, 1), "0");
});

scenario("mlock gives EAGAIN when RAM is full, and kills nobody", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* fillRam(sys, 2 * BASE);
  yield* fails(sys, EAGAIN, sys.mlock(BASE, 1));
}, { memory: 32 * PAGE_SIZE });
