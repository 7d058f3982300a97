// A page opens at the cause, and its story, races and deadlock lead to the right events.

import { assert, assertEquals, assertMatch } from "@std/assert";
import {
  explore,
  IPC_PRIVATE,
  LOCK_EX,
  MAP_ANONYMOUS,
  MAP_PRIVATE,
  O_CREAT,
  O_RDWR,
  PROT_WRITE,
  sweep,
} from "kernlet";
import { arrowsBetween } from "../../tools/viewer/client/model/wait_graph.ts";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { sourceAt, told, viewOf, viewOfFinding } from "./support.ts";

function explored(name, options = {}) {
  const { script } = PROGRAMS[name];
  return viewOfFinding(explore(script, options).finding, script);
}

const sidesOf = (view) => view.conflicts.map(({ steps }) => steps.map((step) => told(view, step)));
const waitsOf = ({ deadlock }) =>
  deadlock.waiters.map(({ pid, text, awaits }) => `${pid} ${text} → ${awaits}`);

Deno.test("a lost update opens at its preemption, between the two sides of a race", () => {
  const view = explored("lost-update");
  assertEquals(told(view, view.cause), "pid 4 is preempted by pid 3");
  assertEquals(sourceAt(view, view.cause), "const value = yield* sys.load32(counter);");
  assertEquals(sidesOf(view), [
    ["pid 4 loads 0 from segment 0+0", "pid 3 stores 1 to segment 0+0"],
    ["pid 3 stores 1 to segment 0+0", "pid 4 stores 1 to segment 0+0"],
  ]);
  assert(view.conflicts.every(({ isRace }) => isRace));
  const [race] = view.explanation;
  assertEquals(race[2].text.trim(), "userland/programs/gallery/lost_update.ts:7");
  assertEquals([...new Set(race.map(({ step }) => step))], view.conflicts[0].steps);
});

Deno.test("where the race is itself the failure, the page opens at its first access", () => {
  const view = explored("lost-update", { races: true });
  assertEquals([view.story.heading, view.cause], [
    "data race on segment 0+0",
    view.conflicts[0].steps[0],
  ]);
});

Deno.test("every line of a story leads to an event of its thread, at its line, in order", () => {
  for (
    const name of ["lost-update", "flag-before-data", "lock-order", "lost-wakeup", "late-init"]
  ) {
    const { story: { lines }, steps, stacks } = explored(name);
    assert(lines.length > 2);
    for (const { pid, where, step, text } of lines) {
      assertEquals(steps[step].pid, pid, text);
      const frames = stacks[steps[step].stack]?.frames ?? [];
      assert(!where || frames.some(({ text }) => text.includes(where)), `${name}: ${text}`);
      if (/^(loads|stores|is preempted)/.test(text)) {
        assert(text.startsWith(steps[step].text), text);
      }
    }
    const order = lines.filter(({ text }) => !text.startsWith("still ")).map(({ step }) => step);
    assertEquals(order, order.toSorted((a, b) => a - b));
  }
});

Deno.test("an injected error comes before the crash that it leads to", () => {
  const { script } = PROGRAMS["unchecked-shmat"];
  const views = [
    viewOfFinding(sweep(script).findings[0], script),
    viewOf(script, { inject: ["shmat:error=ENOMEM"] }),
  ];
  for (const view of views) {
    assertEquals(told(view, view.cause), "pid 2 *** injected: ENOMEM from shmat ***");
    assertMatch(sourceAt(view, view.cause), /sys\.shmat/);
    assertEquals(view.explanation[0].at(-1).step, view.failures[0]);
  }
});

Deno.test("an exception opens where it was thrown, with the machine as it last was", () => {
  const view = viewOf(function* (sys) {
    yield* sys.getpid();
    JSON.parse("{");
  });
  assertEquals(sourceAt(view, view.cause), 'JSON.parse("{");');
  assertEquals(view.steps[view.cause].stateOf, 1);
});

Deno.test("a seeded run that fails gets a story, and one that succeeds has no cause", () => {
  const views = [1, 2, 3, 4, 5, 6].map((seed) => viewOf(PROGRAMS["lost-update"].script, { seed }));
  assertEquals(new Set(views.map(({ succeeded }) => succeeded)).size, 2);
  for (const { succeeded, steps, cause } of views) {
    assertEquals(steps[cause]?.kind, succeeded ? undefined : "preemption");
  }
});

Deno.test("a deadlock says who holds each semaphore, and its circle is found", () => {
  const view = explored("lock-order");
  assertEquals(waitsOf(view), [
    "2 waits for any child → 3,4",
    "3 waits to lower semaphore 1 of set 0, held by pid 4 → 4",
    "4 waits to lower semaphore 0 of set 0, held by pid 3 → 3",
  ]);
  const circle = arrowsBetween(view.deadlock.waiters).filter(({ isInCircle }) => isInCircle);
  assertEquals(circle.map(({ from, to }) => [from, to]), [[1, 2], [2, 1]]);
});

Deno.test("a plain run's deadlock says who has a pipe's other end, or a file's lock", () => {
  const view = viewOf(function* (sys) {
    const ends = [];
    yield* sys.pipe(ends);
    yield* sys.flock(yield* sys.open("/tmp/lock", O_RDWR | O_CREAT, 0o600), LOCK_EX);
    yield* sys.fork(function* (sys) {
      yield* sys.close(5);
      yield* sys.flock(yield* sys.open("/tmp/lock", O_RDWR), LOCK_EX);
    });
    yield* sys.read(ends[0], yield* sys.mmap(0, 1, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS), 1);
  });
  const [parent, child] = waitsOf(view);
  assertMatch(
    parent,
    /^2 waits for data in pipe \d+; the write end is open in pid 2 itself and pid 3 → 2,3$/,
  );
  assertEquals(child, "3 waits for an exclusive lock on /tmp/lock, held by pid 2 → 2");
});

Deno.test("a script that does not repeat keeps the page of the run that it made", () => {
  let runs = 0;
  const view = viewOf(function* (sys) {
    for (let call = runs++; call >= 0; call--) yield* sys.getpid();
    yield* sys.semop(yield* sys.semget(IPC_PRIVATE, 1, 0o600), [{ num: 0, op: -1 }]);
  });
  assertMatch(view.omissions[0], /^The program did otherwise/);
  assertEquals([view.story, view.steps.filter(({ text }) => text.startsWith("getpid")).length], [
    undefined,
    1,
  ]);
  assertEquals(waitsOf(view), ["2 waits for semaphore 0 of set 0 to rise → "]);
});

Deno.test("a run that is stopped opens where it stands, however long ago its last event was", () => {
  const view = viewOf(function* (sys) {
    const flag = yield* sys.mmap(0, 1, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS);
    yield* sys.store8(flag, 1);
    while (yield* sys.load8(flag));
  }, { maxSteps: 5000 });
  assertEquals(sourceAt(view, view.cause), "while (yield* sys.load8(flag));");
});

Deno.test("a deadlock with no preemption opens at the wait that the others follow from", () => {
  const view = explored("late-init");
  assertMatch(told(view, view.cause), /^pid 4 semop.*waits for semaphore 0/);
});
