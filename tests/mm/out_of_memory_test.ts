// When RAM runs out, a syscall fails cleanly and a page fault kills only its own process.

import { assertEquals, assertStringIncludes } from "@std/assert";
import {
  ECHILD,
  ENOMEM,
  explain,
  MAP_FIXED,
  MIN_MEMORY,
  PAGE_SIZE,
  PROT_READ,
  SIGKILL,
  type Sys,
} from "kernlet";
import { BASE, fillRam, mapAt, page, PRIVATE, READ_WRITE, SHARED } from "../support/memory.ts";
import {
  fails,
  type Helper,
  idle,
  inChild,
  runChecked,
  scenario,
  succeeds,
} from "../support/scenario.ts";
import { attachNew, createSegment, nattch, stat } from "../support/segments.ts";

const SMALL = { memory: 32 * PAGE_SIZE };
const FILLER = 2 * BASE;

scenario("fork gives ENOMEM and undoes its work, wherever RAM runs out", function* (sys) {
  const id = yield* attachNew(sys);
  const before = yield* stat(sys, id);
  yield* sys.sleep(2000);
  const pages = yield* fillRam(sys, FILLER);
  let freed = 0;
  while ((yield* sys.fork(function* () {})) === -1) {
    assertEquals([sys.errno, yield* stat(sys, id)], [ENOMEM, before]);
    yield* fails(sys, ECHILD, sys.waitpid(-1));
    yield* sys.munmap(FILLER + (pages - ++freed) * PAGE_SIZE, PAGE_SIZE);
  }
  // A root table, and two more for each of the stack and the filler.
  assertEquals(freed, 5);
}, SMALL);

scenario("execve gives ENOMEM and leaves the old program running", function* (sys) {
  const id = yield* attachNew(sys);
  yield* stat(sys, id);
  yield* fillRam(sys, FILLER);
  yield* fails(sys, ENOMEM, sys.execve("/idle"));
  assertEquals(yield* nattch(sys, id), 1);
}, { ...SMALL, programs: { "/idle": idle } });

scenario("wait4 keeps the zombie when there is no RAM for its status", function* (sys) {
  const child = yield* sys.fork(function* () {});
  yield* sys.sleep(1);
  yield* mapAt(sys, BASE);
  yield* fillRam(sys, FILLER);
  yield* fails(sys, ENOMEM, sys.waitpid(child, BASE));
  assertEquals(yield* sys.waitpid(child), child);
}, SMALL);

scenario("munmap gives every frame back", function* (sys) {
  const pages = yield* fillRam(sys, FILLER);
  yield* sys.munmap(FILLER, pages * PAGE_SIZE);
  assertEquals(yield* fillRam(sys, FILLER), pages);
}, SMALL);

scenario("page tables do not pile up behind unmapped memory", function* (sys) {
  const id = yield* createSegment(sys);
  for (let round = 1; round <= 100; round++) {
    const view = yield* sys.shmat(id, round * BASE, 0);
    yield* sys.store8(view, round);
    yield* succeeds(sys, sys.shmdt(view));
  }
}, SMALL);

scenario("mappings cannot outgrow the machine", function* (sys) {
  let count = 0;
  while ((yield* sys.mmap(page(2 * count), 1, PROT_READ, PRIVATE | MAP_FIXED)) !== -1) count++;
  assertEquals(sys.errno, ENOMEM);
  yield* sys.munmap(BASE, 2 * count * PAGE_SIZE);
  yield* mapAt(sys, BASE);
}, { memory: MIN_MEMORY });

for (const [kind, flags] of Object.entries({ private: PRIVATE, shared: SHARED })) {
  Deno.test(`a fault on ${kind} memory with no frame left kills only that process`, () => {
    const report = runChecked(function* (sys) {
      yield* inChild(sys, function* (sys) {
        yield* mapAt(sys, BASE, 32, READ_WRITE, flags);
        for (let index = 0; index < 32; index++) yield* sys.store8(page(index), 1);
      }, SIGKILL);
      yield* sys.print("still here");
    }, SMALL);
    assertEquals([report.status, report.stdout], [0, "still here\n"]);
    assertEquals(report.deaths.map(({ pid, cause }) => [pid, cause]), [[3, "out-of-memory"]]);
    assertStringIncludes(explain(report)[0], "out of memory");
  });
}

Deno.test("a copy-on-write fault with no frame left spares the page's other user", () => {
  const report = runChecked(function* (sys) {
    yield* mapAt(sys, BASE);
    yield* sys.store8(BASE, 42);
    yield* inChild(sys, function* (sys) {
      yield* fillRam(sys, FILLER);
      yield* sys.store8(BASE, 0);
    }, SIGKILL);
    return yield* sys.load8(BASE);
  }, SMALL);
  assertEquals([report.status, report.deaths[0].fault?.address], [42, BASE]);
});

Deno.test("a fork bomb runs into ENOMEM, and the machine shuts down whole", () => {
  const errors = new Set<number>();
  function* bomb(sys: Sys): Helper {
    while (true) if ((yield* sys.fork(bomb)) === -1) errors.add(sys.errno);
  }
  const report = runChecked(bomb, { ...SMALL, maxSteps: 500, seed: 1 });
  assertEquals([report.outcome, report.blocked.length, [...errors]], ["step-limit", 32, [ENOMEM]]);
});
