// mmap, munmap, mprotect and brk, as a script sees them.

import { assert, assertEquals } from "@std/assert";
import {
  EBADF,
  EFAULT,
  EINVAL,
  ENOMEM,
  EPERM,
  MAP_ANONYMOUS,
  MAP_FIXED,
  MAP_PRIVATE,
  PAGE_SIZE,
  PROT_NONE,
  PROT_READ,
  PROT_WRITE,
  RLIMIT_DATA,
} from "kernlet";
import { USER_END } from "../../mm/page_table.ts";
import { BASE, layout, mapAt, page, PRIVATE, READ_WRITE, SHARED } from "../support/memory.ts";
import { fails, scenario, succeeds } from "../support/scenario.ts";

scenario("mmap takes a free hint, and otherwise picks a high address", function* (sys) {
  assertEquals(yield* sys.mmap(BASE, PAGE_SIZE + 1, READ_WRITE, PRIVATE), BASE);
  assert((yield* sys.mmap(page(1), 1, READ_WRITE, PRIVATE)) >= 2 ** 32);
  assertEquals(yield* layout(sys, 3), "ww.");
});

scenario("mmap refuses bad arguments", function* (sys) {
  const fixed = PRIVATE | MAP_FIXED;
  yield* fails(sys, EINVAL, sys.mmap(0, 0, PROT_READ, PRIVATE));
  yield* fails(sys, EINVAL, sys.mmap(0, 1, PROT_READ, MAP_ANONYMOUS));
  yield* fails(sys, EINVAL, sys.mmap(0, 1, PROT_READ, PRIVATE, -1, 1));
  yield* fails(sys, EINVAL, sys.mmap(BASE + 1, 1, PROT_READ, fixed));
  yield* fails(sys, EBADF, sys.mmap(0, 1, PROT_READ, MAP_PRIVATE, 99));
  yield* fails(sys, EPERM, sys.mmap(0, 1, PROT_READ, fixed));
  yield* fails(sys, ENOMEM, sys.mmap(USER_END, 1, PROT_READ, fixed));
  yield* fails(sys, ENOMEM, sys.mmap(0, -1, PROT_READ, PRIVATE));
});

scenario("munmap cuts holes, and a range with holes is no error", function* (sys) {
  yield* mapAt(sys, BASE, 5);
  yield* succeeds(sys, sys.munmap(page(1), 1));
  assertEquals(yield* layout(sys, 5), "w.www");
  yield* succeeds(sys, sys.munmap(page(-1), 4 * PAGE_SIZE));
  yield* fails(sys, EINVAL, sys.munmap(page(3) + 1, 1));
  yield* fails(sys, EINVAL, sys.munmap(page(3), 0));
  yield* fails(sys, EINVAL, sys.munmap(page(3), USER_END));
  assertEquals(yield* layout(sys, 5), "...ww");
});

scenario("mprotect changes whole pages and keeps their contents", function* (sys) {
  yield* mapAt(sys, BASE, 4);
  yield* sys.store8(page(2), 5);
  yield* succeeds(sys, sys.mprotect(page(1), PAGE_SIZE + 1, PROT_READ));
  yield* succeeds(sys, sys.mprotect(page(2), 1, PROT_NONE));
  yield* fails(sys, EINVAL, sys.mprotect(BASE + 1, 1, PROT_NONE));
  yield* fails(sys, EINVAL, sys.mprotect(BASE, 1, 0x100));
  assertEquals(yield* layout(sys, 4), "wr-w");
  yield* sys.mprotect(BASE, 4 * PAGE_SIZE, PROT_WRITE);
  assertEquals([yield* layout(sys, 4), yield* sys.load8(page(2))], ["wwww", 5]);
});

scenario("brk grows and shrinks the heap, and regrown pages are zero", function* (sys) {
  const start = yield* sys.brk(0);
  assertEquals(yield* sys.brk(start + 5000), start + 5000);
  yield* sys.store16(start + PAGE_SIZE - 1, 0xffff);
  assertEquals(yield* sys.brk(start + 1), start + 1);
  yield* fails(sys, EFAULT, sys.write(1, start + PAGE_SIZE, 1));
  yield* sys.brk(start + 5000);
  assertEquals(yield* sys.load16(start + PAGE_SIZE - 1), 0xff);
});

scenario("brk stays put below its start, at a mapping and past RLIMIT_DATA", function* (sys) {
  const start = yield* sys.brk(0);
  yield* mapAt(sys, start + 4 * PAGE_SIZE, 1, PROT_READ);
  assertEquals([yield* sys.brk(start - 1), yield* sys.brk(start + 5 * PAGE_SIZE)], [start, start]);
  yield* sys.setrlimit(RLIMIT_DATA, { cur: PAGE_SIZE, max: PAGE_SIZE });
  assertEquals(yield* sys.brk(start + PAGE_SIZE + 1), start);
  assertEquals(yield* sys.brk(start + PAGE_SIZE), start + PAGE_SIZE);
});

scenario("accesses are little-endian and unsigned at every offset across pages", function* (sys) {
  yield* mapAt(sys, BASE, 2);
  // Touched in this order, the two pages are not neighbours in RAM.
  yield* sys.load8(page(1));
  for (let address = page(1) - 8; address <= page(1); address++) {
    yield* sys.store64(address, 0xf8f7f6f5_f4f3f2f1n);
    assertEquals(yield* sys.load64(address), 0xf8f7f6f5_f4f3f2f1n);
    assertEquals(yield* sys.load32(address + 4), 0xf8f7f6f5);
    assertEquals(yield* sys.load16(address + 1), 0xf3f2);
    assertEquals(yield* sys.load8(address + 7), 0xf8);
  }
  yield* sys.storeString(page(1) - 2, "héllo");
  assertEquals(yield* sys.loadString(page(1) - 2), "héllo");
});

scenario("RLIMIT_DATA counts only private, writable memory", function* (sys) {
  yield* sys.setrlimit(RLIMIT_DATA, { cur: PAGE_SIZE, max: PAGE_SIZE });
  yield* mapAt(sys, BASE, 2, PROT_READ);
  yield* mapAt(sys, page(2), 2, READ_WRITE, SHARED);
  yield* fails(sys, ENOMEM, sys.mprotect(BASE, 2 * PAGE_SIZE, READ_WRITE));
  yield* succeeds(sys, sys.mprotect(BASE, PAGE_SIZE, READ_WRITE));
  yield* fails(sys, ENOMEM, sys.mmap(0, 1, READ_WRITE, PRIVATE));
});
