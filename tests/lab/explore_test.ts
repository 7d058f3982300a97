// What a search finds, what it must not accuse, and what it claims.

import { assert, assertEquals, assertMatch, assertObjectMatch, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { pair, raise } from "./pair.ts";

function* count(sys, page) {
  for (let round = 0; round < 30; round++) yield* sys.store32(page, (yield* sys.load32(page)) + 1);
}

const longRace = pair(function* (sys, page, child) {
  yield* count(sys, page);
  yield* sys.waitpid(child);
  return (yield* sys.load32(page)) === 60 ? 0 : 1;
}, count);

for (const strategy of ["auto", "exhaustive", "pct", "random"]) {
  Deno.test(`${strategy} finds a lost update, and shrinks it to one preemption`, () => {
    const { story } = k.explore(longRace, { strategy, runs: 500 }).finding;
    const preemptions = story.filter(({ what }) => what.includes("preempted"));
    assertEquals(preemptions.length, 1);
    assert(story.length <= 20, "a short story");
    const before = story[story.indexOf(preemptions[0]) - 1];
    assertMatch(before.what, /^loads \d+ from segment 0\+0$/);
    assertMatch(before.location.file, /explore_test.ts$/);
  });

  Deno.test(`${strategy} lets a spin lock's users finish`, () => {
    function* locked(sys, page) {
      while ((yield* sys.compareExchange32(page, 0, 1)) !== 0) yield* sys.sched_yield();
      yield* sys.store32(page + 4, (yield* sys.load32(page + 4)) + 1);
      yield* sys.store32(page, 0);
    }
    const program = pair(function* (sys, page, child) {
      yield* locked(sys, page);
      yield* sys.waitpid(child);
      return (yield* sys.load32(page + 4)) - 2;
    }, locked);
    const { finding, complete } = k.explore(program, {
      strategy,
      runs: strategy === "exhaustive" ? 1e5 : 200,
    });
    assertEquals(finding?.summary, undefined);
    if (strategy !== "auto") assertEquals(complete, strategy === "exhaustive");
  });
}

const SPINNERS = {
  "a flag": [function* (sys, page) {
    while ((yield* sys.load32(page)) === 0);
  }, raise],
  "a child that sleeps for a minute": [function* (sys, page) {
    while ((yield* sys.load32(page)) === 0);
  }, function* (sys, page) {
    yield* sys.sleep(60_000);
    yield* raise(sys, page);
  }],
  "WNOHANG": [function* (sys, _page, child) {
    while ((yield* sys.waitpid(child, 0, k.WNOHANG)) === 0);
  }, raise],
  "a flag under a lock": [function* (sys, page) {
    for (let seen = 0; !seen; yield* sys.store32(page + 4, 0)) {
      while (yield* sys.compareExchange32(page + 4, 0, 1));
      seen = yield* sys.load32(page);
    }
  }, function* (sys, page) {
    while (yield* sys.compareExchange32(page + 4, 0, 1));
    yield* raise(sys, page);
    yield* sys.store32(page + 4, 0);
  }],
};

for (const [name, [parent, child]] of Object.entries(SPINNERS)) {
  Deno.test(`spinning on ${name} neither hangs nor exhausts the search`, () => {
    const result = k.explore(pair(parent, child), { strategy: "exhaustive", runs: 5000 });
    assertEquals([result.finding?.summary, result.complete, result.spinsCut], [
      undefined,
      true,
      true,
    ]);
  });
}

Deno.test("a spinner that counts its laps is not accused either", () => {
  const program = pair(function* (sys, page) {
    while ((yield* sys.load32(page)) === 0) yield* sys.fetchAdd32(page + 4, 1);
  }, raise);
  assertObjectMatch(k.explore(program, { runs: 60 }), { complete: false, runs: 60 });
});

Deno.test("a spin that nobody ends is a finding", () => {
  const program = pair(SPINNERS["a flag"][0], function* () {});
  assertEquals(k.explore(program, { maxSteps: 5000 }).finding.kind, "step-limit");
});

Deno.test("a short loop that rereads one word is searched in full", () => {
  const program = pair(function* (sys, page) {
    let zeros = 0;
    for (let round = 0; round < 20; round++) zeros += (yield* sys.load32(page)) === 0;
    return zeros === 13 ? 1 : 0;
  }, raise);
  assertEquals(k.explore(program).finding.kind, "status");
});

Deno.test("a child's exception is a finding", () => {
  const throwing = pair(raise, function* (sys, page) {
    if ((yield* sys.load32(page)) === 0) throw new Error("too early");
  });
  assertEquals(k.explore(throwing).finding.summary, "pid 3 throws an uncaught exception");
});

Deno.test("a search that runs out of budget says how far it got", () => {
  const { script } = PROGRAMS["lost-update-fixed"];
  const bounded = k.explore(script, { runs: 15, strategy: "bounded" });
  assertObjectMatch(bounded, { runs: 15, samples: 0, complete: false, preemptionBound: 0 });
  assertMatch(bounded.notSearched.join(), /^the other schedules; --runs/);
  assertEquals(k.explore(script, { runs: 15, strategy: "pct" }).preemptionBound, -1);
});

Deno.test("a bug that needs a fault and a preemption is found only by searching both", () => {
  const program = pair(function* (sys, page) {
    if ((yield* sys.msgget(0, 0o600)) !== -1) return void (yield* sys.msgctl(0, k.IPC_RMID));
    yield* sys.store32(page, 1);
    yield* sys.store32(page, 0);
    return 1;
  }, function* (sys, page) {
    if (yield* sys.load32(page)) yield* sys.load8(0);
  });
  assertEquals([k.explore(program).finding, k.sweep(program).findings], [undefined, []]);
  for (const strategy of ["auto", "random"]) {
    const { finding } = k.explore(program, { faults: ["errors"], strategy, runs: 2000 });
    assertEquals([finding.kind, finding.recording.inject], ["crash", [
      "msgget:error=ENOSPC:when=1:pid=2",
    ]]);
  }
});

Deno.test("under the user's own rule, the status that it causes is no finding, but a crash is", () => {
  const inject = ["shmat:error=ENOMEM"];
  assertEquals(k.explore(PROGRAMS["unchecked-shmat-fixed"].script, { inject }).finding, undefined);
  assertEquals(k.explore(PROGRAMS["unchecked-shmat"].script, { inject }).finding.kind, "crash");
});

Deno.test("a script that keeps state between runs is refused", () => {
  let runs = 0;
  function* program(sys) {
    yield* sys.kill(0, 0 * runs);
    yield* sys.getpgid(runs++);
  }
  assertThrows(() => k.explore(program), k.UsageError, "diverges at step 2");
  assertThrows(() => k.sweep(program), k.UsageError, "does not repeat");
});

Deno.test("a companion that fails is a finding, unless it was sent a signal", () => {
  const summaryWith = (client, first = function* (_sys) {}) =>
    k.explore(first, { programs: { "/bin/client": client }, alongside: [["client"]] }).finding
      ?.summary;
  assertMatch(
    summaryWith(function* (sys) {
      yield* sys.exit(3);
    }),
    /client ends with status 3$/,
  );
  assertEquals(
    summaryWith(function* (sys) {
      yield* sys.load8(0);
    }),
    "pid 3 is killed by SIGSEGV",
  );
  assertEquals(
    summaryWith(function* (sys) {
      yield* sys.pause();
    }, function* (sys) {
      yield* sys.kill(3, 15);
    }),
    undefined,
  );
});
