import { assertEquals, assertNotEquals, assertStringIncludes } from "@std/assert";
import {
  CLOCK_REALTIME,
  EFAULT,
  EINVAL,
  MAP_GROWSDOWN,
  PAGE_SIZE,
  PROT_GROWSDOWN,
  PROT_NONE,
  PROT_READ,
  RLIMIT_AS,
  RLIMIT_DATA,
  RLIMIT_STACK,
  type Script,
  SEGV_MAPERR,
  type Sys,
} from "kernlet";
import { BASE, faultOf, layout, mapAt, page, PRIVATE, READ_WRITE } from "../../support/memory.ts";
import { fails, type Helper, runChecked, scenario, succeeds } from "../../support/scenario.ts";

const GAP = 256;

/** Maps one page that grows down. */
function* stackAt(sys: Sys, address: number): Helper {
  yield* mapAt(sys, address, 1, READ_WRITE, PRIVATE | MAP_GROWSDOWN);
}

function* limitTo(sys: Sys, pages: number): Helper {
  yield* succeeds(sys, sys.setrlimit(RLIMIT_STACK, { cur: pages * PAGE_SIZE, max: 2 ** 30 }));
}

scenario("a stack grows as far as RLIMIT_STACK is at that moment", function* (sys) {
  yield* stackAt(sys, page(4));
  yield* limitTo(sys, 2);
  assertEquals(yield* layout(sys, 6), "...ww.");
  yield* limitTo(sys, 4);
  yield* sys.store8(page(2), 1);
  assertEquals(yield* layout(sys, 6), ".wwww.");
  yield* limitTo(sys, 1);
  assertEquals(yield* layout(sys, 6), "..www.");
});

scenario("a syscall's copy grows a stack, or gives EFAULT", function* (sys) {
  yield* stackAt(sys, page(2));
  yield* limitTo(sys, 2);
  yield* fails(sys, EFAULT, sys.clock_gettime(CLOCK_REALTIME, BASE));
  yield* succeeds(sys, sys.clock_gettime(CLOCK_REALTIME, page(1)));
  assertNotEquals(yield* sys.load32(page(1)), 0);
});

scenario("a stack keeps a gap above any mapping that can be accessed", function* (sys) {
  yield* stackAt(sys, page(2));
  yield* mapAt(sys, page(-GAP), 1, PROT_READ);
  assertEquals(yield* layout(sys, 3), ".ww");
  yield* sys.mprotect(page(-GAP), 1, PROT_NONE);
  assertEquals(yield* layout(sys, 3), "www");
});

scenario("the kernel puts nothing in a stack's gap of its own accord", function* (sys) {
  const top = yield* sys.mmap(0, 1, READ_WRITE, PRIVATE | MAP_GROWSDOWN);
  for (const [hint, below] of [[0, GAP + 1], [top - GAP * PAGE_SIZE, GAP + 2]]) {
    assertEquals(yield* sys.mmap(hint, 1, READ_WRITE, PRIVATE), top - below * PAGE_SIZE);
  }
  const heap = yield* sys.brk(0);
  yield* stackAt(sys, heap + (GAP + 2) * PAGE_SIZE);
  assertEquals(yield* sys.brk(heap + PAGE_SIZE), heap + PAGE_SIZE);
  assertEquals(yield* sys.brk(heap + PAGE_SIZE + 1), heap + PAGE_SIZE);
});

scenario("PROT_GROWSDOWN reaches the bottom of a stack, and what it grows by", function* (sys) {
  yield* stackAt(sys, page(3));
  yield* sys.store8(page(1), 1);
  yield* succeeds(sys, sys.mprotect(page(2), 1, PROT_READ | PROT_GROWSDOWN));
  assertEquals(yield* layout(sys, 4), "rrrw");
  yield* mapAt(sys, page(5));
  yield* fails(sys, EINVAL, sys.mprotect(page(5), 1, PROT_READ | PROT_GROWSDOWN));
});

scenario("a stack counts against RLIMIT_AS, but not RLIMIT_DATA", function* (sys) {
  yield* sys.setrlimit(RLIMIT_DATA, { cur: PAGE_SIZE, max: PAGE_SIZE });
  yield* sys.setrlimit(RLIMIT_AS, { cur: 2 ** 20, max: 2 ** 20 });
  yield* stackAt(sys, BASE);
  yield* sys.store8(page(-100), 1);
  assertEquals(
    (yield* faultOf(sys, function* (sys) {
      yield* sys.store8(page(-300), 1);
    }))?.code,
    SEGV_MAPERR,
  );
});

Deno.test("an overflow is explained by what stopped the stack", () => {
  const reasonAfter = (prepare: Script) =>
    runChecked(function* (sys) {
      yield* stackAt(sys, page(1));
      yield* prepare(sys);
      yield* sys.store8(BASE, 1);
    }).deaths[0].fault!.reason;
  assertStringIncludes(
    reasonAfter((sys) => limitTo(sys, 1)),
    "has it overflowed? It cannot grow: RLIMIT_STACK is 4096 bytes, and 8192 are needed",
  );
  assertStringIncludes(
    reasonAfter((sys) => mapAt(sys, page(-2))),
    "It cannot grow: it must stay 1048576 bytes above private anonymous memory",
  );
});
