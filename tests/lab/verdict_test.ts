// What a search calls a finding or a warning, and what it admits to having left out.

import { assert, assertEquals, assertMatch, assertObjectMatch } from "@std/assert";
import * as k from "kernlet";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { pair, raise } from "./pair.ts";

const summaryOf = (program, options) => k.explore(program, options).finding?.summary;

Deno.test("a child's crash that the first run did not have is a finding, and one that it had is a warning", () => {
  const early = pair(raise, function* (sys, page) {
    if ((yield* sys.load32(page)) === 0) yield* sys.load8(0);
  });
  assertEquals(summaryOf(early), "pid 3 is killed by SIGSEGV");
  assertObjectMatch(k.explore(PROGRAMS.readonly.script), {
    complete: true,
    warnings: ["pid 3 is killed by SIGSEGV in the first run too, so that is no finding"],
  });
});

Deno.test("a child's changed status is a warning, and a finding under strict", () => {
  const program = pair(function* (sys, page) {
    yield* sys.atomicStore32(page, 1);
  }, function* (sys, page) {
    return (yield* sys.atomicLoad32(page)) ? 0 : 7;
  });
  const text = "pid 3 ends with status 7 in some schedules, but not in the first";
  const { finding, complete, warnings } = k.explore(program);
  assertEquals([finding, complete, warnings], [undefined, true, [text]]);
  const strict = k.explore(program, { strict: true }).finding;
  assertEquals([strict.kind, strict.summary], ["warning", text]);
  assertEquals(k.replay(strict.recording, program), strict.report);
});

Deno.test("a store past a segment's size is a warning, and a finding under strict", () => {
  function* program(sys) {
    const id = yield* sys.shmget(0, 100, 0o600);
    yield* sys.store32((yield* sys.shmat(id)) + 100, 1);
    yield* sys.shmctl(id, k.IPC_RMID);
  }
  assertMatch(
    k.explore(program).warnings.join(),
    /verdict_test.ts:\d+ stored 4 bytes at offset 100/,
  );
  assertEquals(k.explore(program, { strict: true }).finding.kind, "warning");
});

Deno.test("a data race is a warning, a finding under races, and neither if it is ignored", () => {
  const program = pair(raise, raise);
  const { finding, races } = k.explore(program);
  assertEquals([finding, races.map(({ place }) => place)], [undefined, ["segment 0+0"]]);
  const found = k.explore(program, { races: true }).finding;
  assertEquals([found.kind, found.races.length], ["race", 1]);
  const { line } = races[0].accesses[0].location;
  const ignored = k.explore(program, { races: true, ignoreRaces: [`pair.ts:${line}`] });
  assertEquals([ignored.finding, ignored.races, ignored.complete], [undefined, [], true]);
});

/** Two processes each add 1, after a sleep of some milliseconds. */
function lostUpdate(sleep) {
  function* add(sys, page) {
    if (sleep) yield* sys.sleep(sleep);
    yield* sys.store32(page, (yield* sys.load32(page)) + 1);
  }
  return pair(function* (sys, page, child) {
    yield* add(sys, page);
    yield* sys.waitpid(child);
    return 2 - (yield* sys.load32(page));
  }, add);
}

const sleepAsLock = pair(function* (sys, page, child) {
  yield* sys.sleep(1000);
  const seen = yield* sys.load32(page);
  yield* sys.waitpid(child);
  return seen ? 0 : 1;
}, function* (sys, page) {
  yield* sys.getppid();
  yield* raise(sys, page);
});

Deno.test("a sleep that stands for a lock is found with timing, and admitted without", () => {
  const { finding, notSearched } = k.explore(sleepAsLock);
  assertEquals(finding, undefined);
  assertMatch(notSearched.join(), /--timing/);
  for (const strategy of ["auto", "dpor", "bounded", "steer", "pct", "random"]) {
    const found = k.explore(sleepAsLock, { timing: true, strategy, runs: 200 }).finding;
    assertEquals(found.kind, "status", strategy);
    assertEquals(
      k.replay(k.parseRecording(k.formatRecording(found.recording)), sleepAsLock),
      found.report,
    );
  }
});

Deno.test("with timing a timeout may end first, and a timer that repeats does not end the search", () => {
  function* program(sys) {
    const set = yield* sys.semget(0, 1, 0o600);
    const child = yield* sys.fork(function* () {
      yield* sys.semop(set, [{ num: 0, op: 1 }]);
    });
    const result = yield* sys.semtimedop(set, [{ num: 0, op: -1 }], { sec: 60, nsec: 0 });
    yield* sys.waitpid(child);
    yield* sys.semctl(set, 0, k.IPC_RMID);
    return result === 0 ? 0 : 1;
  }
  assertEquals([summaryOf(program), summaryOf(program, { timing: true })], [
    undefined,
    "the program ends with status 1",
  ]);

  function* ticking(sys) {
    yield* sys.sigaction(k.SIGALRM, { handler: function* () {} });
    yield* sys.setitimer(k.ITIMER_REAL, {
      intervalSec: 1,
      intervalUsec: 0,
      sec: 1,
      usec: 0,
    });
    for (let call = 0; call < 3; call++) yield* sys.getppid();
  }
  assertEquals(summaryOf(ticking, { timing: true, runs: 300 }), undefined);
});

Deno.test("sleepers that set out together are searched in both orders, even without timing", () => {
  assertEquals(summaryOf(lostUpdate(5), { strategy: "dpor" }), "the program ends with status 1");
});

Deno.test("the failure that an injected delay causes is a finding, in the first run", () => {
  const { finding, runs } = k.explore(sleepAsLock, { inject: ["getppid:delay_enter=2s"] });
  assertEquals([finding.kind, runs], ["status", 1]);
});

Deno.test("the status that an injected error causes is a warning, unless the program fails anyway", () => {
  const inject = ["shmat:error=ENOMEM"];
  const { finding, warnings } = k.explore(PROGRAMS["unchecked-shmat-fixed"].script, { inject });
  assertEquals([finding, warnings.length], [undefined, 1]);
  function* alwaysFails(sys) {
    yield* sys.shmat(0);
    return 3;
  }
  assertEquals(summaryOf(alwaysFails, { inject }), "the program ends with status 3");
});

Deno.test("a signal lands between a script's look at a variable and its pause", () => {
  function* program(sys) {
    let got = false;
    yield* sys.sigaction(k.SIGUSR1, {
      handler: function* () {
        got = true;
      },
    });
    const parent = yield* sys.getpid();
    yield* sys.fork(function* () {
      yield* sys.kill(parent, k.SIGUSR1);
    });
    while (!got) yield* sys.pause();
  }
  assertEquals(summaryOf(program), "deadlock");
});

Deno.test("a long set-up is no finding, unless the user's own limit says so", () => {
  function* program(sys) {
    const page = yield* sys.mmap(0, 4096, 3, k.MAP_PRIVATE | k.MAP_ANONYMOUS);
    for (let step = 0; step < 1_050_000; step++) yield* sys.store8(page, 1);
  }
  assertObjectMatch(k.explore(program), { complete: true, runs: 1 });
  assertEquals(k.explore(program, { maxSteps: 1000 }).finding.kind, "step-limit");
});

Deno.test("a turn starts only when another process waits, so a long start adds no preemption", () => {
  function* program(sys) {
    for (let call = 0; call < 2000; call++) yield* sys.umask(call);
    return yield* lostUpdate(0)(sys);
  }
  assertEquals(
    k.explore(program).finding.story.filter(({ what }) => what.includes("preempted")).length,
    1,
  );
});

Deno.test("a loop that counts its laps starves nobody, whoever is asleep", () => {
  const program = pair(function* (sys, page) {
    yield* sys.fetchAdd32(page + 8, 1);
    while ((yield* sys.atomicLoad32(page)) === 0) yield* sys.fetchAdd32(page + 4, 1);
  }, function* (sys, page) {
    yield* sys.fetchAdd32(page + 8, 1);
    yield* sys.getppid();
    yield* sys.atomicStore32(page, 1);
  });
  const { finding, complete } = k.explore(program, {
    strategy: "dpor",
    runs: 40,
    maxSteps: 20_000,
  });
  assertEquals([finding?.summary, complete], [undefined, false]);
});

Deno.test("a search names what it left out, and nothing else", () => {
  const gapsOf = (program, options) =>
    k.explore(program, options).notSearched.filter((gap) => !gap.includes("JavaScript")).map((
      gap,
    ) => gap.split(/[;,]/)[0]);
  assertEquals(gapsOf(PROGRAMS["lost-update-fixed"].script), []);
  assertEquals(gapsOf(pair(raise, raise)), ["weak memory order"]);
  assertEquals(
    gapsOf(pair(function* (sys) {
      yield* sys.clock_gettime(k.CLOCK_MONOTONIC, {});
    }, raise)),
    ["other readings of the clock"],
  );
  assertEquals(gapsOf(PROGRAMS["lost-update-fixed"].script, { shard: { index: 1, count: 2 } }), [
    "the schedules that fall to the other shards",
  ]);
});

Deno.test("a bug in the JavaScript variables that processes share is still looked for, and admitted", () => {
  function* program(sys) {
    let inside = 0;
    function* enter() {
      if (++inside > 1) throw new Error("both are inside");
      yield* sys.getppid();
      inside--;
    }
    const child = yield* sys.fork(enter);
    yield* enter();
    yield* sys.waitpid(child);
  }
  const reduced = k.explore(program, { strategy: "dpor" });
  assertEquals([reduced.finding, reduced.complete], [undefined, true]);
  assertMatch(reduced.notSearched.join(), /JavaScript variables/);
  assertEquals(k.explore(program).finding.kind, "crash");
  assertEquals(k.explore(pair(function* () {}, raise), { strategy: "bounded" }).notSearched, []);
});

Deno.test("a larger budget finds a bug in the same run", () => {
  for (const name of ["flag-before-data", "lock-order", "lost-wakeup"]) {
    const { script } = PROGRAMS[name];
    const { runs, finding } = k.explore(script);
    assert(finding, name);
    for (const budget of [{ runs }, { runs: 1e9 }, { seconds: 3600 }]) {
      assertEquals(k.explore(script, budget).runs, runs, name);
    }
    assertEquals(summaryOf(script, { runs: runs - 1 }), undefined, name);
  }
});
