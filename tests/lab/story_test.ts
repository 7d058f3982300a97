// A finding's story shows the cause, in the program's own terms.

import { assert, assertEquals, assertMatch } from "@std/assert";
import * as k from "kernlet";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { compileText, hostTest } from "../support/host.ts";

async function findingIn(folder: string, file: string, ...flags: string[]) {
  const source = await Deno.readTextFile(new URL(`./stories/${file}`, import.meta.url));
  const binary = await compileText(folder, file, source, "-static", ...flags);
  return k.explore(binary, { runs: 2000 }).finding;
}

/** Lines as `line: what`, with every pid as N, since either thread may have been the first. */
const told = (story) =>
  story.map(({ location, what }) =>
    `${(location?.caller ?? location)?.line ?? ""}: ${what.replace(/pid \d+/g, "pid N")}`
  );
const causeOf = (story) => told(story.filter(({ isCause }) => isCause));

function assertInOrder(lines: string[], wanted: string[]) {
  let next = 0;
  for (const line of lines) if (line === wanted[next]) next++;
  assert(next === wanted.length, `"${wanted[next]}" is missing from:\n${lines.join("\n")}`);
}

for (const level of ["-O0", "-O2"]) {
  hostTest(`a deadlock ends with who waits for what, held by whom, at ${level}`, async (folder) => {
    const { story } = await findingIn(folder, "lock_order.c", "-g", level);
    const holderOf = (name) => story.find(({ what }) => what === `locks ${name}`).pid;
    assertEquals(
      story.slice(-2).map(({ pid, what }) => `${pid} ${what}`).sort(),
      [
        `${holderOf("left")} waits for right, held by pid ${holderOf("right")}`,
        `${holderOf("right")} waits for left, held by pid ${holderOf("left")}`,
      ].sort(),
    );
    // Both threads also use malloc and stdio, which have locks of their own.
    for (const line of told(story)) {
      assertMatch(line, /^(10: locks|11: waits for|\d*: is preempted|2\d: waits for pid N to end)/);
    }
  });

  hostTest(`a signal that comes before the wait is told so, at ${level}`, async (folder) => {
    const lines = told((await findingIn(folder, "lost_wake_up.c", "-g", level)).story);
    assertInOrder(lines, ["16: loads 0 from ready", "9: signals changed, on which nobody waits"]);
    assertEquals(lines.at(-1), "18: waits on changed");
  });
}

hostTest("a binary without names still shows its locks and their holders", async (folder) => {
  const lines = told((await findingIn(folder, "lock_order.c", "-O2", "-s")).story);
  assertEquals(lines.filter((line) => /^: locks the mutex at 0x\w+$/.test(line)).length, 2);
  assertMatch(lines.at(-1), /^: waits for the mutex at 0x\w+, held by pid N$/);
});

hostTest("a long story opens with the accesses that conflict", async (folder) => {
  const finding = await findingIn(folder, "check_then_act.cpp", "-g");
  assertInOrder(causeOf(finding.story), [
    "8: loads 100 from balance",
    ": is preempted by pid N",
    "8: loads 100 from balance",
    "13: stores -30 to balance",
  ]);
  assertInOrder(told(finding.story), ["7: locks guard", "9: unlocks guard", "12: locks guard"]);
  const [opening, rest] = k.explainFinding(finding);
  assert(opening.includes("loads 100 from balance") && !opening.includes("locks"), opening);
  assert(rest.includes("locks guard"), rest);
});

hostTest(
  "a race among hundreds of locked accesses is the cause, and they are not",
  async (folder) => {
    const { story } = await findingIn(folder, "buried_race.c", "-g");
    assertEquals(causeOf(story).filter((line) => !line.includes("preempted")), [
      "10: loads 0 from unsafe",
      "10: loads 0 from unsafe",
      "10: stores 1 to unsafe",
      "10: stores 1 to unsafe",
    ]);
    assert(story.length <= 24 && story.some(({ skipped }) => skipped > 100));
  },
);

hostTest("a library's copy is one line, at the program's call", async (folder) => {
  const { story } = await findingIn(folder, "torn_copy.c", "-g");
  const copies = story.filter(({ what }) => what.endsWith(", in memcpy"));
  assertEquals(copies.length, 3);
  assertEquals(new Set(copies.map(({ location }) => location.caller.line)), new Set([7, 14]));
  const sizes = copies.map(({ what }) => Number(/(\d+) bytes (from|to) name/.exec(what)[1]));
  assertEquals([sizes[0] + sizes[2], sizes[1]], [32, 32]);
});

hostTest("rwlocks, barriers, semaphores and joins are told by name", async (folder) => {
  const lines = told((await findingIn(folder, "primitives.c", "-g")).story);
  assertInOrder(lines, [
    "9: locks table for reading",
    "10: waits for the others at start",
    "24: waits for table, held by pid N",
    "12: unlocks table",
    "24: locks table for writing",
    "26: waits for items",
    "14: posts items, leaving 1",
    "26: takes items, leaving 0",
    "27: waits for pid N to end",
    "27: joins pid N",
    "28: waits for items",
  ]);
});

Deno.test("System V semaphores are told in words, with their holders", () => {
  const { story } = k.explore(PROGRAMS["lock-order"].script).finding;
  assertEquals(told(story.slice(-2)).sort(), [
    "9: waits to lower semaphore 0 of set 0, held by pid N",
    "9: waits to lower semaphore 1 of set 0, held by pid N",
  ]);
});

/** A parent and a child that share a page. The parent's status is the run's. */
const pair = (parent, child) =>
  function* (sys) {
    const page = yield* sys.mmap(
      0,
      4096,
      k.PROT_READ | k.PROT_WRITE,
      k.MAP_SHARED | k.MAP_ANONYMOUS,
    );
    yield* sys.fork((sys) => child(sys, page));
    return yield* parent(sys, page);
  };

Deno.test("the count of a loop's laps is on the lines of that loop", () => {
  const program = pair(function* (sys, page) {
    for (let lap = 0; lap < 5; lap++) yield* sys.load8(page);
    yield* sys.store8(page + 1, 1);
    yield* sys.load8(page);
    yield* sys.waitpid(-1);
    return 1;
  }, function* (sys, page) {
    yield* sys.store8(page, yield* sys.load8(page + 1));
  });
  const { story } = k.explore(program).finding;
  assertEquals(
    story.filter(({ pid }) => pid === 2).map(({ what }) => what.replace(/ (from|to) \w+/, "")),
    ["loads 0, 5 times", "stores 1", "loads 0", "+++ exited with 1 +++"],
  );
});

Deno.test("a deadlock of many is cut short, and still shows each told wait's holder", () => {
  const { story } = k.explore(function* (sys) {
    const set = yield* sys.semget(k.IPC_PRIVATE, 30, 0o600);
    for (let num = 0; num < 30; num++) yield* sys.semctl(set, num, k.SETVAL, 1);
    for (let num = 0; num < 30; num++) {
      yield* sys.fork(function* (sys) {
        yield* sys.semop(set, [{ num, op: -1 }]);
        yield* sys.sleep(1000);
        yield* sys.semop(set, [{ num: (num + 1) % 30, op: -1 }]);
      });
    }
  }).finding;
  assert(story.length <= 40, `${story.length} lines`);
  for (const { what } of story.slice(-6)) {
    const [, semaphore, holder] = /waits to lower (.*), held by pid (\d+)$/.exec(what);
    assert(story.some((line) => line.pid === +holder && line.what === `lowers ${semaphore}`), what);
  }
});

Deno.test("a timer that fires early is told, with the load that came too soon", () => {
  const program = pair(function* (sys, page) {
    yield* sys.sleep(1000);
    return 1 - (yield* sys.load8(page));
  }, function* (sys, page) {
    yield* sys.store8(page, 1);
  });
  const { story } = k.explore(program, { timing: true }).finding;
  assertInOrder(story.map(({ pid, what }) => `${pid} ${what.replace(/ 0x\w+/, "")}`), [
    "3 is held up for 1 s, until a timer fires",
    "2 wakes from its sleep",
    "2 loads 0 from",
    "3 stores 1 to",
  ]);
});
