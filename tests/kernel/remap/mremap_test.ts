import { assertEquals, assertNotEquals } from "@std/assert";
import {
  EFAULT,
  EINVAL,
  ENOMEM,
  IPC_RMID,
  MADV_DONTNEED,
  MAP_FIXED,
  MAP_SHARED,
  MREMAP_DONTUNMAP,
  MREMAP_FIXED,
  MREMAP_MAYMOVE,
  O_CREAT,
  O_RDWR,
  PAGE_SIZE,
  PROT_NONE,
  PROT_READ,
  RLIMIT_AS,
  RLIMIT_DATA,
  RLIMIT_MEMLOCK,
  SIGBUS,
} from "kernlet";
import { BASE, fillRam, layout, mapAt, page, READ_WRITE, SHARED } from "../../support/memory.ts";
import { fails, inChild, scenario, succeeds } from "../../support/scenario.ts";
import { attachNew, nattch } from "../../support/segments.ts";

const MOVE = MREMAP_MAYMOVE | MREMAP_FIXED;
const pages = (count: number): number => count * PAGE_SIZE;

scenario("a mapping shrinks and grows where it is", function* (sys) {
  yield* mapAt(sys, BASE, 3);
  yield* sys.store8(page(2), 7);
  assertEquals(yield* sys.mremap(BASE, pages(3), 1), BASE);
  assertEquals(yield* layout(sys, 5), "w....");
  assertEquals(yield* sys.mremap(BASE, 1, pages(4), MREMAP_MAYMOVE), BASE);
  assertEquals([yield* layout(sys, 5), yield* sys.load8(page(2))], ["wwww.", 0]);
});

scenario("a mapping with no room moves only if it may, and stays copy-on-write", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* mapAt(sys, page(1), 1, PROT_READ);
  yield* sys.store8(BASE, 7);
  yield* fails(sys, ENOMEM, sys.mremap(BASE, pages(1), pages(2)));
  yield* inChild(sys, function* (sys) {
    const moved = yield* sys.mremap(BASE, pages(1), pages(2), MREMAP_MAYMOVE);
    assertEquals([yield* layout(sys, 2), yield* sys.load8(moved)], [".r", 7]);
    yield* sys.store8(moved, 8);
  });
  assertEquals(yield* sys.load8(BASE), 7);
});

scenario("only a fixed move at the same length takes several mappings", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* mapAt(sys, page(2), 1, PROT_READ);
  yield* mapAt(sys, page(4), 3, PROT_NONE);
  yield* fails(sys, EFAULT, sys.mremap(BASE, pages(3), pages(4), MREMAP_MAYMOVE));
  assertEquals(yield* sys.mremap(BASE, pages(3), pages(3), MOVE, page(4)), page(4));
  assertEquals(yield* layout(sys, 7), "....w-r");
});

scenario("MREMAP_DONTUNMAP takes the pages and the lock, and leaves the range", function* (sys) {
  yield* sys.setuid(1000);
  yield* sys.setrlimit(RLIMIT_MEMLOCK, { cur: pages(2), max: pages(2) });
  yield* mapAt(sys, BASE);
  yield* sys.store8(BASE, 7);
  yield* succeeds(sys, sys.mlock(BASE, 1));
  assertEquals(yield* sys.mremap(BASE, 1, 1, MOVE | MREMAP_DONTUNMAP, page(2)), page(2));
  assertEquals([yield* sys.load8(BASE), yield* sys.load8(page(2))], [0, 7]);
  yield* succeeds(sys, sys.madvise(BASE, 1, MADV_DONTNEED));
  yield* fails(sys, EINVAL, sys.madvise(page(2), 1, MADV_DONTNEED));
  yield* succeeds(sys, sys.mlock(BASE, 1));
});

scenario("an old length of 0 makes a second view, of shared memory only", function* (sys) {
  yield* mapAt(sys, BASE, 1, READ_WRITE, SHARED);
  const view = yield* sys.mremap(BASE, 0, pages(2), MREMAP_MAYMOVE);
  yield* sys.store8(view, 7);
  assertEquals(yield* sys.load8(BASE), 7);
  yield* inChild(sys, function* (sys) {
    yield* sys.load8(view + PAGE_SIZE);
  }, SIGBUS);
  yield* mapAt(sys, BASE);
  yield* fails(sys, EINVAL, sys.mremap(BASE, 0, pages(1), MREMAP_MAYMOVE));
});

scenario("a moved segment counts once, and detaches at its new address", function* (sys) {
  const id = yield* attachNew(sys, 2);
  yield* sys.store8(page(1), 7);
  yield* sys.shmctl(id, IPC_RMID);
  assertEquals(yield* sys.mremap(BASE, pages(2), pages(3), MOVE, page(4)), page(4));
  assertEquals([yield* nattch(sys, id), yield* sys.load8(page(5))], [1, 7]);
  yield* inChild(sys, function* (sys) {
    yield* sys.load8(page(6));
  }, SIGBUS);
  yield* fails(sys, EINVAL, sys.shmdt(BASE));
  yield* succeeds(sys, sys.shmdt(page(4)));
  assertEquals(yield* layout(sys, 7), ".......");
  yield* fails(sys, EINVAL, sys.shmat(id));
});

scenario("a segment's moved piece counts apart, until it is put back", function* (sys) {
  const id = yield* attachNew(sys, 2);
  yield* sys.mremap(page(1), 1, 1, MOVE, page(5));
  assertEquals(yield* nattch(sys, id), 2);
  yield* inChild(sys, function* (sys) {
    yield* succeeds(sys, sys.shmdt(page(4)));
    assertEquals(yield* layout(sys, 6), "w.....");
  });
  yield* sys.mremap(page(5), 1, 1, MOVE, page(1));
  assertEquals(yield* nattch(sys, id), 1);
});

scenario("a file that was mapped in two calls is one mapping, and grows with it", function* (sys) {
  const file = yield* sys.open("/tmp/data", O_RDWR | O_CREAT, 0o600);
  yield* sys.writeAll(file, "a".repeat(pages(2)) + "b");
  for (const index of [0, 1]) {
    yield* sys.mmap(page(index), 1, PROT_READ, MAP_SHARED | MAP_FIXED, file, pages(index));
  }
  assertEquals(yield* sys.mremap(BASE, pages(2), pages(3), MOVE, page(8)), page(8));
  assertEquals(yield* sys.load8(page(10)), "b".charCodeAt(0));
});

scenario("growth is held to RLIMIT_AS, RLIMIT_DATA and the size of RAM", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* fails(sys, ENOMEM, sys.mremap(BASE, 1, 2 ** 23));
  for (const resource of [RLIMIT_AS, RLIMIT_DATA]) {
    yield* inChild(sys, function* (sys) {
      yield* sys.setrlimit(resource, { cur: 2 ** 20, max: 2 ** 20 });
      yield* fails(sys, ENOMEM, sys.mremap(BASE, 1, 2 ** 21));
      assertEquals(yield* sys.mremap(BASE, 1, 2 ** 19), BASE);
    });
  }
});

scenario("a move that finds no RAM for page tables changes nothing", function* (sys) {
  const id = yield* attachNew(sys);
  yield* sys.store8(BASE, 7);
  assertEquals(yield* nattch(sys, id), 1);
  const filled = yield* fillRam(sys, 2 * BASE);
  let freed = 0;
  while ((yield* sys.mremap(BASE, 1, 1, MOVE, 8 * BASE)) === -1) {
    assertEquals([sys.errno, yield* sys.load8(BASE), yield* nattch(sys, id)], [ENOMEM, 7, 1]);
    yield* sys.munmap(2 * BASE + pages(filled - ++freed), PAGE_SIZE);
  }
  assertNotEquals(freed, 0);
  assertEquals(yield* sys.load8(8 * BASE), 7);
}, { memory: pages(32) });
