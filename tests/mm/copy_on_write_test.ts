// After fork, nobody's stores to private memory reach anybody else.

import { assertEquals, assertNotEquals } from "@std/assert";
import { CLOCK_REALTIME, EFAULT, PAGE_SIZE, PROT_READ, type Sys } from "kernlet";
import { BASE, mapAt, READ_WRITE } from "../support/memory.ts";
import {
  fails,
  type Helper,
  inChild,
  runChecked,
  scenario,
  statusOf,
  succeeds,
} from "../support/scenario.ts";

function* overwrite(sys: Sys): Helper {
  assertEquals(yield* sys.load32(BASE), 1);
  yield* sys.store32(BASE, 2);
  assertEquals([yield* sys.load32(BASE), yield* sys.load32(BASE + 200)], [2, 7]);
}

function* prepare(sys: Sys): Helper {
  yield* mapAt(sys, BASE);
  yield* sys.store32(BASE, 1);
  yield* sys.store32(BASE + 200, 7);
}

scenario("a child's store is its own", function* (sys) {
  yield* prepare(sys);
  yield* inChild(sys, overwrite);
  assertEquals(yield* sys.load32(BASE), 1);
});

scenario("a parent's store after fork is its own", function* (sys) {
  yield* prepare(sys);
  const child = yield* sys.fork(overwrite);
  yield* sys.store32(BASE, 3);
  assertEquals(yield* statusOf(sys, child), 0);
});

scenario("copy-on-write holds for a page that was read-only at the fork", function* (sys) {
  yield* prepare(sys);
  yield* sys.mprotect(BASE, PAGE_SIZE, PROT_READ);
  yield* inChild(sys, function* (sys) {
    yield* sys.mprotect(BASE, PAGE_SIZE, READ_WRITE);
    yield* overwrite(sys);
  });
  assertEquals(yield* sys.load32(BASE), 1);
});

scenario("copy-on-write holds across a second fork", function* (sys) {
  yield* prepare(sys);
  yield* inChild(sys, function* (sys) {
    yield* inChild(sys, overwrite);
    yield* overwrite(sys);
  });
  yield* overwrite(sys);
});

scenario("a syscall that writes to a copy-on-write page copies it first", function* (sys) {
  yield* prepare(sys);
  yield* inChild(sys, function* (sys) {
    yield* succeeds(sys, sys.clock_gettime(CLOCK_REALTIME, BASE));
    assertNotEquals(yield* sys.load32(BASE), 1);
  });
  assertEquals(yield* sys.load32(BASE), 1);
});

scenario("a syscall that writes to a read-only page gives EFAULT", function* (sys) {
  yield* prepare(sys);
  yield* sys.mprotect(BASE, PAGE_SIZE, PROT_READ);
  yield* fails(sys, EFAULT, sys.clock_gettime(CLOCK_REALTIME, BASE));
  assertEquals(yield* sys.load32(BASE), 1);
});

Deno.test("a page is copied only while it has another user", () => {
  const resolutions: string[] = [];
  runChecked(function* (sys) {
    yield* prepare(sys);
    yield* inChild(sys, overwrite);
    yield* overwrite(sys);
  }, {
    onEvent(event) {
      if (event.kind === "page-fault" && event.address === BASE) resolutions.push(event.resolution);
    },
  });
  assertEquals(resolutions, ["demand-zero", "copy-on-write", "made writable"]);
});
