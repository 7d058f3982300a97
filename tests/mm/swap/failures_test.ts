// Reads and writes of swap that fail, policies that pick wrongly, and a swap that has been damaged.

import { assert, assertEquals, assertMatch, assertObjectMatch, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { checkInvariants } from "../../../kernel/invariants.ts";
import { swapModule } from "../../../kernel/swap/mod.ts";
import { defineSyscall } from "../../../kernel/traps/syscall.ts";
import { PTE_W } from "../../../mm/pte.ts";
import { fifo } from "../../../mm/swap/policies/fifo.ts";
import { PROGRAMS } from "../../../userland/programs/mod.ts";
import { bootKernel, runOn } from "../../support/kernel.ts";
import { mapAt, page, READ_WRITE, SHARED } from "../../support/memory.ts";
import { fails, record, runChecked, scenario } from "../../support/scenario.ts";
import { fill, follow, holds, pushOut, TIGHT } from "./support.ts";

Deno.test("a page that cannot come back is a SIGBUS, with its reason", () => {
  const report = follow("0120", { resident: 2, inject: ["swap_read:error=EIO"] });
  assertObjectMatch(report.deaths[0], { signal: k.SIGBUS, fault: { code: k.BUS_ADRERR } });
  assertMatch(
    k.explain(report)[0],
    /refused: the page is in slot 0 of swap, and reading it was made to fail/,
  );
});

scenario("a handler that returns tries the read again, and nothing is lost", function* (sys) {
  yield* mapAt(sys, page(0), 2);
  const signals = yield* record(sys, k.SIGBUS);
  yield* fill(sys, 0, 2);
  yield* sys.madvise(page(0), 2 * k.PAGE_SIZE, k.MADV_PAGEOUT);
  assert(yield* holds(sys, 0, 2));
  assertEquals(signals.map(({ addr }) => addr), [page(2) - 4, page(2) - 4]);
}, { swap: 2 ** 20, inject: ["swap_read:when=2..3"] });

scenario(
  "in a call, an unreadable buffer is EFAULT, and an unreadable file is EIO",
  function* (sys) {
    const file = yield* sys.open("/tmp/file", k.O_RDWR | k.O_CREAT);
    yield* mapAt(sys, page(0), 2);
    yield* sys.write(file, page(0), 10);
    yield* pushOut(sys);
    yield* fails(sys, k.EFAULT, sys.write(file, page(0), 10));
    yield* fails(sys, k.EIO, sys.pread(file, page(1), 10, 0));
    yield* fails(sys, k.EIO, sys.pwrite(file, page(1), 10, 0));
  },
  { ...TIGHT, inject: ["swap_read"] },
);

Deno.test("after a failed write the page stays and another goes; if none can, RAM is full", () => {
  const evicted = [];
  const onEvent = (event) => event.kind === "eviction" && evicted.push(event.page);
  const options = { resident: 3, replace: "fifo", onEvent };
  assertEquals(follow("0123", { ...options, inject: ["swap_write:when=1"] }).status, 0);
  assertEquals(evicted, ["0x40001000 of pid 2"]);
  const [death] = follow("0123", { ...options, inject: ["swap_write"] }).deaths;
  assertEquals(death.cause, "out-of-memory");
  assertMatch(death.fault.reason, /writing to swap was made to fail/);
});

Deno.test("a rule for swap takes no other error, and says if it never fired", () => {
  assertThrows(
    () => follow("0", { inject: ["swap_read:error=ENOMEM"] }),
    k.UsageError,
    "error=EIO",
  );
  assertEquals(follow("0", { inject: ["swap_write"] }).unfiredRules, ["swap_write"]);
});

/** Private, copied, shared and file pages, in two processes. */
function* mixture(sys) {
  yield* mapAt(sys, page(0), 3);
  yield* mapAt(sys, page(3), 2, READ_WRITE, SHARED);
  const file = yield* sys.memfd_create("file");
  yield* fill(sys, 0, 5);
  yield* sys.write(file, page(0), 2 * k.PAGE_SIZE);
  yield* sys.mmap(page(5), 2 * k.PAGE_SIZE, READ_WRITE, k.MAP_PRIVATE | k.MAP_FIXED, file, 0);
  const child = yield* sys.fork((sys) => fill(sys, 0, 5, 1));
  yield* sys.pread(file, page(1), 2 * k.PAGE_SIZE, 0);
  yield* sys.waitpid(child);
  yield* fill(sys, 0, 5, 2);
}

Deno.test("a sweep of swap failures leaks nothing, and accuses nobody", () => {
  for (const [replace, swap] of [["fifo", 2 ** 20], ["clock", 7 * k.PAGE_SIZE], ["lru", 2 ** 20]]) {
    // Every run ends by checking that each frame and each slot has come back.
    const { rows, findings, complete } = k.sweep(mixture, {
      ...{ memory: 2 ** 20, resident: 3, swap, replace, checkEverySyscall: true },
      faults: ["swap", "frames"],
    });
    assertEquals([findings, complete], [[], true]);
    const outcomes = new Set(
      rows.map(({ point, outcome }) => `${point.split(":")[0]}: ${outcome}`),
    );
    for (
      const expected of [
        "swap_read: killed by SIGBUS",
        "swap_write: status 0",
        "swap_write: killed by SIGKILL",
      ]
    ) assert(outcomes.has(expected), `${expected} is not among ${[...outcomes]}`);
  }
});

Deno.test("a run with a failure of swap replays, under optimal too", () => {
  for (const replace of ["random", "optimal"]) {
    const options = { resident: 3, replace, tlb: 2, seed: 5, inject: ["swap_read:when=4"] };
    const { report, recording } = k.record(mixture, options);
    assertEquals(report.unfiredRules, []);
    assertEquals(k.replay(k.parseRecording(k.formatRecording(recording)), mixture), report);
  }
});

Deno.test("a search says that it leaves out orders of eviction, and refuses optimal", () => {
  const { script } = PROGRAMS["lost-update-fixed"];
  const says = (options) => /in swap/.test(k.explore(script, options).notSearched.join());
  assertEquals([says({ resident: 2 }), says({ swap: 2 ** 20 })], [true, false]);
  assert(k.explore(PROGRAMS["lost-update"].script, { resident: 2 }).finding);
  assertThrows(() => k.explore(script, { replace: "optimal" }), k.UsageError, "use lru");
});

const WRONG_PICKS = {
  "picks frame 200, which is free": () => 200,
  "picks frame 0, which holds a page table": () => 0,
  "picks undefined, which is not the number of a frame": () => {},
  "which is pinned: it is locked with mlock": (frames) => [...frames][0],
  "which is pinned: its segment is locked with SHM_LOCK": (frames) => [...frames][1],
  "asks about frame 0, which has no user page": (frames) => frames.isDirty(0),
};

for (const [message, pickVictim] of Object.entries(WRONG_PICKS)) {
  Deno.test(`a policy is stopped with "${message}"`, () => {
    const script = function* (sys) {
      yield* mapAt(sys, page(0));
      yield* sys.mlock(page(0), 1);
      const id = yield* sys.shmget(k.IPC_PRIVATE, 1, 0o600);
      yield* sys.shmctl(id, k.SHM_LOCK);
      yield* sys.load8(yield* sys.shmat(id));
      yield* pushOut(sys);
    };
    const modules = [() => ({ replacement: { pickVictim } })];
    assertThrows(() => runChecked(script, { ...TIGHT, modules }), k.KernelPanic, message);
  });
}

/** What the panic must say, and the damage. Page 0 is clean and in RAM, and page 1 is in swap. */
const DAMAGE = {
  "is leaked: nothing uses it": ({ slots }) =>
    slots.write({ slot: -1, frame: -1 }, new Uint8Array()),
  "counts 2 users, but has 1": (_, [, out]) => {
    out.rewriteEntries((entry) => entry & ~PTE_W);
    out.mappers.set(0, {});
  },
  "is private and writable, while it has other users": (_, [, out]) => out.mappers.set(0, {}),
  "the reverse map lacks the entry for 0x40001000, which says slot": ({ slots }, [, out]) =>
    slots.release(out),
  "counts as clean, but differs": ({ slots }, [clean]) => slots.bytesIn(clean.slot)[9]++,
  "has been left pinned": (_, [clean]) => clean.pins++,
  "and the swap cache disagree": ({ slots }) => slots.cache.clear(),
  "2 pages are resident, but only 1 may be": ({ terms }) => terms.resident--,
};

for (const [message, damage] of Object.entries(DAMAGE)) {
  Deno.test(`the invariant check finds "${message}"`, () => {
    const sabotage = defineSyscall({
      name: "sched_yield",
      args: [],
      handler({ kernel, space: { table } }) {
        const { pager } = kernel.memory;
        const pageAt = (index) => pager.reverseMap.byEntry.get(table.walk(page(index) / 4096));
        checkInvariants(kernel);
        damage(pager, [0, 1].map(pageAt));
        assertThrows(() => checkInvariants(kernel), k.KernelPanic, message);
        throw new Error("found");
      },
    });
    const swap = swapModule({ slots: 8, resident: 2, policy: fifo });
    const script = function* (sys) {
      yield* mapAt(sys, page(0), 3);
      yield* fill(sys, 0, 3);
      yield* holds(sys, 0, 1);
      yield* sys.sched_yield();
    };
    const kernel = bootKernel(swap, () => ({ syscalls: [sabotage] }));
    assertEquals(assertThrows(() => runOn(kernel, script), Error).message, "found");
  });
}
