// Every kind of page goes to swap and comes back, and the kernel tells the truth about where it is.

import { assert, assertEquals, assertMatch, assertObjectMatch, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { mapAt, page, READ_WRITE, residency, SHARED } from "../../support/memory.ts";
import { fails, idle, inChild, runChecked, scenario, succeeds } from "../../support/scenario.ts";
import { fill, follow, holds, numbersIn, POLICY_NAMES, pushOut, TIGHT } from "./support.ts";

const { PAGE_SIZE } = k;

function* attach(sys, pages) {
  const id = yield* sys.shmget(k.IPC_PRIVATE, pages * PAGE_SIZE, 0o600);
  assertEquals(yield* sys.shmat(id, page(0), 0), page(0));
  yield* sys.shmctl(id, k.IPC_RMID);
  return id;
}

function* mapFile(sys, pages, type) {
  const file = yield* sys.open("/tmp/file", k.O_RDWR | k.O_CREAT);
  yield* sys.ftruncate(file, pages * PAGE_SIZE);
  yield* sys.mmap(page(0), pages * PAGE_SIZE, READ_WRITE, type | k.MAP_FIXED, file, 0);
  return file;
}

const KINDS = {
  "private": [(sys) => mapAt(sys, page(0), 12), false],
  "shared anonymous": [(sys) => mapAt(sys, page(0), 12, READ_WRITE, SHARED), true],
  "segment": [(sys) => attach(sys, 12), true],
  "shared file": [(sys) => mapFile(sys, 12, k.MAP_SHARED), true],
  "private file": [(sys) => mapFile(sys, 12, k.MAP_PRIVATE), false],
};

for (const [kind, [map, isShared]] of Object.entries(KINDS)) {
  Deno.test(`${kind} pages survive swap, across fork, mprotect and mremap, under each policy`, () => {
    for (const replace of POLICY_NAMES) {
      const report = runChecked(function* (sys) {
        yield* map(sys);
        yield* fill(sys, 0, 12);
        yield* inChild(sys, function* (sys) {
          assert(yield* holds(sys, 0, 12));
          yield* fill(sys, 0, 12, 1);
          assert(yield* holds(sys, 0, 12, 1));
        });
        yield* sys.mprotect(page(0), 12 * PAGE_SIZE, k.PROT_NONE);
        const move = k.MREMAP_MAYMOVE | k.MREMAP_FIXED;
        yield* sys.mremap(page(0), 12 * PAGE_SIZE, 12 * PAGE_SIZE, move, page(600));
        yield* pushOut(sys);
        yield* sys.mremap(page(600), 12 * PAGE_SIZE, 12 * PAGE_SIZE, move, page(0));
        yield* sys.mprotect(page(0), 12 * PAGE_SIZE, k.PROT_READ);
        assert(yield* holds(sys, 0, 12, Number(isShared)));
      }, { ...TIGHT, replace });
      assertObjectMatch(report, { status: 0, deaths: [] });
      assert(report.statistics.swapIns > 20);
    }
  });
}

Deno.test("a full RAM evicts, for page tables too", () => {
  const report = runChecked(function* (sys) {
    // Each page has a table of its own.
    const addresses = Array.from({ length: 8 }, (_, index) => page(512 * (index + 1)));
    yield* mapAt(sys, page(0), 60);
    yield* fill(sys, 0, 60);
    for (const address of addresses) yield* mapAt(sys, address);
    for (const address of addresses) yield* sys.store8(address, 1);
    assert(yield* holds(sys, 0, 60));
  }, { memory: 2 ** 16, swap: 2 ** 20 });
  assertObjectMatch(report, { status: 0, statistics: { peakFrames: 16 } });
});

Deno.test("a swapped page's entry says where it went, and the trace shows that", () => {
  const events = [];
  follow("0120", { resident: 2, replace: "fifo", onEvent: (event) => events.push(event) });
  assertEquals(events.slice(3, 9).map(k.formatEvent), [
    "[pid 2] evicts 0x40000000 of pid 2 from frame 3: written to slot 0",
    "[pid 2] page fault: load at 0x40002000, not present: demand-zero",
    "[pid 2] evicts 0x40001000 of pid 2 from frame 4: written to slot 1",
    "[pid 2] swaps in 0x40000000 of pid 2: from slot 0 to frame 4",
    "[pid 2] page fault: load at 0x40000000, not present: swapped in",
    "[pid 2] exit_group(0) = ?",
  ]);
  assertObjectMatch(events[7].walk[2], { swapSlot: 0, bits: "---U-WR-" });
});

Deno.test("a clean page is not written twice, and a changed one is", () => {
  const swapOuts = (change) =>
    runChecked(function* (sys) {
      const file = yield* mapFile(sys, 8, k.MAP_SHARED);
      for (let lap = 0; lap < 10; lap++) {
        for (let index = 0; index < 8; index++) yield* sys.load8(page(index));
        if (lap === 5) yield* change(sys, file);
      }
    }, { ...TIGHT, replace: "fifo" }).statistics.swapOuts;
  // The ninth is the stack, which held the path.
  assertEquals(swapOuts(function* () {}), 9);
  assertEquals(swapOuts((sys) => sys.store8(page(7), 1)), 10);
  assertEquals(swapOuts((sys, file) => sys.pwrite(file, page(6), 1, 7 * PAGE_SIZE)), 10);
  assertEquals(
    swapOuts(function* (sys) {
      yield* sys.store8(page(7), 1);
      yield* sys.msync(page(0), 8 * PAGE_SIZE, k.MS_SYNC);
    }),
    10,
  );
});

scenario("read and write reach a file's pages in swap, from a buffer in swap", function* (sys) {
  yield* mapAt(sys, page(0), 24);
  yield* fill(sys, 0, 12);
  const file = yield* sys.open("/tmp/file", k.O_RDWR | k.O_CREAT);
  assertEquals(yield* sys.pwrite(file, page(0), 12 * PAGE_SIZE, 100), 12 * PAGE_SIZE);
  yield* sys.madvise(page(0), 12 * PAGE_SIZE, k.MADV_DONTNEED);
  const stat = {};
  yield* sys.fstat(file, stat);
  assertEquals([stat.blocks, yield* sys.lseek(file, 0, k.SEEK_HOLE)], [13 * 8, stat.size]);
  assertEquals(yield* sys.pread(file, page(0), 24 * PAGE_SIZE, 100), 12 * PAGE_SIZE);
  assert(yield* holds(sys, 0, 12));
}, { ...TIGHT, resident: 2 });

scenario("cutting a file reaches its pages in swap", function* (sys) {
  const file = yield* mapFile(sys, 4, k.MAP_SHARED);
  yield* fill(sys, 0, 4);
  yield* pushOut(sys);
  yield* sys.ftruncate(file, PAGE_SIZE + 1);
  yield* sys.ftruncate(file, 4 * PAGE_SIZE);
  assert(yield* holds(sys, 0, 1));
  for (const index of [2, 3, 4]) assertEquals(yield* sys.load32(page(index) - 4), 0);
}, TIGHT);

scenario("msync hears of a store whose page has been to swap since", function* (sys) {
  const file = yield* mapFile(sys, 1, k.MAP_SHARED);
  const [before, after] = [{}, {}];
  yield* sys.load8(page(0));
  yield* sys.store8(page(0), 1);
  yield* pushOut(sys);
  yield* sys.load8(page(0));
  yield* sys.fstat(file, before);
  yield* sys.sleep(2000);
  yield* sys.msync(page(0), PAGE_SIZE, k.MS_SYNC);
  yield* sys.fstat(file, after);
  assertEquals(after.mtime - before.mtime, 2);
}, TIGHT);

scenario("a pipe's bytes stay in RAM, and count against no limit", function* (sys) {
  const ends = [];
  yield* sys.pipe(ends);
  yield* mapAt(sys, page(0), 16);
  yield* fill(sys, 0, 16);
  yield* sys.write(ends[1], page(0), 16 * PAGE_SIZE);
  yield* fill(sys, 0, 16, 1);
  yield* sys.read(ends[0], page(0), 16 * PAGE_SIZE);
  assert(yield* holds(sys, 0, 16));
}, TIGHT);

scenario("mlock brings pages back and pins them, until munlock", function* (sys) {
  yield* mapAt(sys, page(0), 4);
  yield* fill(sys, 0, 4);
  yield* pushOut(sys);
  assertEquals(yield* residency(sys, 4), "0000");
  yield* succeeds(sys, sys.mlock(page(1), 2 * PAGE_SIZE));
  yield* pushOut(sys);
  assertEquals(yield* residency(sys, 4), "0110");
  yield* sys.munlock(page(1), PAGE_SIZE);
  yield* pushOut(sys);
  assertEquals(yield* residency(sys, 4), "0010");
  yield* mapAt(sys, page(10), 4);
  yield* fails(sys, k.EAGAIN, sys.mlock(page(10), 4 * PAGE_SIZE));
}, TIGHT);

scenario("SHM_LOCK pins a segment's pages, and SHM_INFO and /proc count them", function* (sys) {
  const id = yield* attach(sys, 5);
  const places = function* () {
    yield* pushOut(sys);
    const info = {};
    yield* sys.shmctl(0, k.SHM_INFO, info);
    const listed = (yield* sys.readFile("/proc/sysvipc/shm")).trim().split(/\s+/).slice(-2);
    assertEquals(listed.map((bytes) => bytes / PAGE_SIZE), [info.shm_rss, info.shm_swp]);
    return [info.shm_rss, info.shm_swp, yield* residency(sys, 5)];
  };
  yield* fill(sys, 0, 3);
  assertEquals(yield* places(), [0, 3, "00000"]);
  yield* succeeds(sys, sys.shmctl(id, k.SHM_LOCK));
  yield* holds(sys, 1, 2);
  assertEquals(yield* places(), [2, 1, "01100"]);
  yield* succeeds(sys, sys.shmctl(id, k.SHM_UNLOCK));
  assertEquals(yield* places(), [0, 3, "00000"]);
}, TIGHT);

scenario("MADV_PAGEOUT evicts what nobody else maps, and /proc counts it", function* (sys) {
  yield* mapAt(sys, page(0), 6);
  yield* fill(sys, 0, 2);
  const child = yield* sys.fork(idle);
  yield* fill(sys, 2, 4);
  yield* succeeds(sys, sys.madvise(page(0), 5 * PAGE_SIZE, k.MADV_PAGEOUT));
  assertEquals(yield* residency(sys, 6), "110001");
  yield* holds(sys, 4, 1);
  const memory = yield* numbersIn(sys, "/proc/meminfo");
  assertObjectMatch(memory, { SwapTotal: 1024, SwapFree: 1012, SwapCached: 4 });
  assertObjectMatch(yield* numbersIn(sys, "/proc/self/status"), { VmSwap: 8 });
  assertMatch(yield* sys.readFile("/proc/self/smaps"), /^40000000[^]*?Rss: +16 kB[^]*?Swap: +8 kB/);
  assertMatch(yield* sys.readFile("/proc/swaps"), /\nswap +partition\t1024\t\t12\t/);
  yield* sys.kill(child, k.SIGKILL);
}, { swap: 2 ** 20 });

scenario("overcommit counts swap", function* (sys) {
  const map = (bytes) => sys.mmap(0, bytes, READ_WRITE, k.MAP_PRIVATE | k.MAP_ANONYMOUS);
  assert((yield* map(3 * 2 ** 20)) > 0);
  yield* fails(sys, k.ENOMEM, map(3 * 2 ** 20 + 1));
  yield* succeeds(
    sys,
    sys.shmctl(yield* sys.shmget(k.IPC_PRIVATE, 3 * 2 ** 20, 0o600), k.IPC_RMID),
  );
  yield* fails(sys, k.ENOMEM, sys.shmget(k.IPC_PRIVATE, 3 * 2 ** 20 + 1, 0o600));
}, { memory: 2 ** 20, swap: 2 ** 21 });

Deno.test("RAM and swap hold exactly their sum, and one page more is out of memory", () => {
  for (const replace of POLICY_NAMES) {
    let laps = 0;
    const report = runChecked(function* (sys) {
      yield* mapAt(sys, page(0), 11);
      for (laps = 0; laps < 3; laps++) {
        yield* fill(sys, 0, 10, laps);
        assert(yield* holds(sys, 0, 10, laps));
      }
      yield* fill(sys, 10, 1);
    }, { resident: 4, swap: 6 * PAGE_SIZE, replace });
    assertEquals([laps, report.deaths[0].cause], [3, "out-of-memory"]);
    assertEquals(
      report.deaths[0].fault.reason,
      "the limit of 4 resident pages is reached, and all 6 slots of swap are taken",
    );
  }
});

Deno.test("a copy on write needs two frames, and the report says why one is too few", () => {
  const report = runChecked(function* (sys) {
    yield* mapAt(sys, page(0));
    yield* fill(sys, 0, 1);
    yield* sys.waitpid(yield* sys.fork((sys) => fill(sys, 0, 1)));
  }, { resident: 1 });
  assertMatch(report.deaths[0].fault.reason, /locked, or is needed by this same access/);
});

Deno.test("bad sizes and policies are refused", () => {
  const cases = [
    [{ swap: 100 }, /swap must be 0, or from 4K to 4G/],
    [{ swap: 2 ** 34 }, /from 4K to 4G/],
    [{ swap: NaN }, /from 4K to 4G/],
    [{ resident: 0 }, /resident must be a whole number from 1/],
    [{ replace: "mru" }, /unknown policy "mru"; the policies are fifo, /],
    [{ tlb: 48 }, /power of two/],
    [{ tlb: 0 }, /from 1 to 65536/],
  ];
  for (const [options, message] of cases) {
    assertMatch(assertThrows(() => new k.Machine(options), k.UsageError).message, message);
  }
});
