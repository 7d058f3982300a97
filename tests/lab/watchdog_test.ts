// A campaign's time holds against runs that do not end, and its verdict says so.

import { join } from "node:path";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { Agenda } from "../../lab/campaign/agenda.ts";
import { explore, record, replay, sweep } from "../../mod.ts";
import { loadScript } from "../../tools/cli/import_file.ts";
import { inFolder, kernlet, script } from "../support/command.ts";

/** The child loops, on line 6, only if it runs before the parent's store. */
const RACE = script(`const flag = yield* sys.mmap(0, 4096, 3, k.MAP_SHARED | k.MAP_ANONYMOUS);
  yield* sys.fork(function* () {
    const isReady = yield* sys.load32(flag);
    while (!isReady);
  });
  yield* sys.store32(flag, 1);`);

function* busy(sys) {
  for (let count = 0;; count++) yield* sys.store32(0x3f_ffff_f000, count);
}

Deno.test("a loop under one schedule is a finding, which replays", () =>
  inFolder({ "race.ts": RACE }, async (folder) => {
    const program = await loadScript(join(folder, "race.ts"));
    const { finding, complete } = explore(program, { seconds: 0.5 });
    const { pid, location } = finding.story.at(-1);
    assertEquals([finding.kind, complete, pid, location.line], ["loop", false, 3, 6]);
    assertEquals(replay(finding.recording, program).blocked, finding.report.blocked);
  }));

Deno.test("--time ends a loop in the first run, and one at the top level", () =>
  inFolder({ "a.ts": script("for (;;);"), "top.ts": "\nfor (;;);" }, async (folder) => {
    const [first, top] = await Promise.all(
      ["a.ts", "top.ts"].map((name) => kernlet(["explore", "--time=100ms", name], folder)),
    );
    assertEquals([first.code, top.code], [1, 125]);
    assertMatch(first.stdout, /pid 2 +a.ts:3 +loops/);
    assertMatch(top.stderr, /top.ts:2: this loop still runs/);
  }));

Deno.test("a first run that outlasts the time is cut short, and nothing is claimed", () => {
  const { runs, complete, finding, cutShort } = explore(busy, { seconds: 0.01, maxSteps: 2 ** 50 });
  assertEquals([runs, complete, finding, cutShort.blocked[0].pid], [0, false, undefined, 2]);
});

Deno.test("shouldStop ends a search or a sweep in the middle of a run, with no finding", () => {
  const options = { shouldStop: (steps) => steps > 1000 };
  function* busyOnError(sys) {
    if ((yield* sys.shmget(0, 1, 0o600)) === -1) yield* busy(sys);
  }
  const searched = explore(busyOnError, { ...options, faults: ["errors"] });
  const swept = sweep(busyOnError, options);
  assertEquals([searched.finding, searched.complete], [undefined, false]);
  assertEquals([swept.findings, swept.complete], [[], false]);
  assert(searched.cutShort.steps > 1000 && swept.cutShort.steps > 1000);
  assertEquals(record(busy, options).recording.failure, undefined);
});

Deno.test("when the time is up, a worker that hangs is heard of, even out of its turn", () => {
  let isLate = false;
  const agenda = new Agenda([1, 2, 3], () => isLate);
  const [slow, hanging] = [agenda.take(), agenda.take()];
  isLate = true;
  assertEquals([agenda.isOver, agenda.take()], [false, undefined]);
  const ending = { isLast: true, stop: { wasOnCourse: false } };
  agenda.finish(hanging, [ending]);
  assertEquals([slow.job, agenda.isOver, agenda.endings], [[1], true, [ending]]);
});
