import { assertEquals } from "@std/assert";
import {
  EACCES,
  EINVAL,
  ENOMEM,
  EPERM,
  F_ADD_SEALS,
  F_SEAL_FUTURE_WRITE,
  MADV_DOFORK,
  MADV_DONTFORK,
  MADV_DONTNEED,
  MADV_POPULATE_READ,
  MADV_POPULATE_WRITE,
  MADV_REMOVE,
  MADV_WIPEONFORK,
  MAP_FIXED,
  MAP_SHARED,
  MFD_ALLOW_SEALING,
  PAGE_SIZE,
  PROT_READ,
  SHM_RDONLY,
} from "kernlet";
import { BASE, layout, mapAt, page, READ_WRITE, residency, SHARED } from "../../support/memory.ts";
import { fails, inChild, scenario, succeeds } from "../../support/scenario.ts";
import { attachNew, nattch, usage } from "../../support/segments.ts";

scenario("MADV_DONTFORK keeps a range from children, until MADV_DOFORK", function* (sys) {
  const id = yield* attachNew(sys, 2);
  yield* succeeds(sys, sys.madvise(page(1), 1, MADV_DONTFORK));
  assertEquals(yield* layout(sys, 2), "w.");
  yield* inChild(sys, function* (sys) {
    assertEquals(yield* nattch(sys, id), 3);
  });
  yield* succeeds(sys, sys.madvise(page(1), 1, MADV_DOFORK));
  assertEquals(yield* layout(sys, 2), "ww");
});

scenario("MADV_WIPEONFORK gives zeros to children and to theirs", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* sys.store8(BASE, 7);
  yield* succeeds(sys, sys.madvise(BASE, 1, MADV_WIPEONFORK));
  yield* inChild(sys, function* (sys) {
    assertEquals(yield* sys.load8(BASE), 0);
    yield* sys.store8(BASE, 8);
    yield* inChild(sys, function* (sys) {
      assertEquals(yield* sys.load8(BASE), 0);
    });
  });
  assertEquals(yield* sys.load8(BASE), 7);
  yield* mapAt(sys, BASE, 1, READ_WRITE, SHARED);
  yield* fails(sys, EINVAL, sys.madvise(BASE, 1, MADV_WIPEONFORK));
});

scenario("MADV_REMOVE frees a segment's page for everyone", function* (sys) {
  const id = yield* attachNew(sys, 2);
  for (const index of [0, 1]) yield* sys.store8(page(index), 7);
  const readOnly = yield* sys.shmat(id, 0, SHM_RDONLY);
  yield* fails(sys, EACCES, sys.madvise(readOnly, 1, MADV_REMOVE));
  yield* inChild(sys, (sys) => succeeds(sys, sys.madvise(BASE, 1, MADV_REMOVE)));
  assertEquals((yield* usage(sys)).shm_rss, 1);
  assertEquals([yield* sys.load8(BASE), yield* sys.load8(page(1))], [0, 7]);
});

scenario("MADV_REMOVE respects a seal, even through an older writable mapping", function* (sys) {
  const file = yield* sys.memfd_create("sealed", MFD_ALLOW_SEALING);
  yield* sys.writeAll(file, "x");
  yield* sys.mmap(BASE, 1, READ_WRITE, MAP_SHARED | MAP_FIXED, file, 0);
  yield* succeeds(sys, sys.fcntl(file, F_ADD_SEALS, F_SEAL_FUTURE_WRITE));
  yield* fails(sys, EPERM, sys.madvise(BASE, 1, MADV_REMOVE));
  assertEquals(yield* sys.load8(BASE), "x".charCodeAt(0));
});

scenario("populating stops at a hole, where other advice goes on", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* mapAt(sys, page(2), 1, PROT_READ);
  yield* fails(sys, ENOMEM, sys.madvise(BASE, 3 * PAGE_SIZE, MADV_POPULATE_READ));
  yield* fails(sys, EINVAL, sys.madvise(page(2), 1, MADV_POPULATE_WRITE));
  yield* mapAt(sys, page(1));
  assertEquals(yield* residency(sys, 3), "100");
  yield* succeeds(sys, sys.madvise(page(2), 1, MADV_POPULATE_READ));
  yield* sys.munmap(page(1), 1);
  yield* fails(sys, ENOMEM, sys.madvise(BASE, 3 * PAGE_SIZE, MADV_DONTNEED));
  yield* mapAt(sys, page(1));
  assertEquals(yield* residency(sys, 3), "000");
});
