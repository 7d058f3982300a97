// Preemption, runs that cannot finish, and runs that repeat.

import { assert, assertEquals } from "@std/assert";
import {
  CLOCK_REALTIME,
  formatEvent,
  type KernelEvent,
  Machine,
  type Report,
  SIGSTOP,
  SIGTERM,
  type Sys,
} from "kernlet";
import { BASE, mapAt } from "../../support/memory.ts";
import { type Helper, idle, runChecked, scenario, statusOf } from "../../support/scenario.ts";
import { attachNew } from "../../support/segments.ts";

function* spin(sys: Sys): Helper {
  while ((yield* sys.load8(BASE)) === 0);
}

/** Three processes add to a counter without a lock, and then one of them faults. */
function* race(sys: Sys): Helper {
  yield* attachNew(sys);
  for (let child = 0; child < 3; child++) {
    yield* sys.fork(function* (sys) {
      for (let round = 0; round < 10; round++) {
        yield* sys.store32(BASE, (yield* sys.load32(BASE)) + 1);
      }
    });
  }
  while ((yield* sys.waitpid(-1)) > 0);
  const time = { nsec: 0 };
  yield* sys.clock_gettime(CLOCK_REALTIME, time);
  yield* sys.print(`${yield* sys.load32(BASE)} at ${time.nsec}`);
  yield* sys.load8(0);
}

function traceRace(seed?: number, afterEvent?: () => void): { trace: string; report: Report } {
  let trace = "";
  const onEvent = (event: KernelEvent) => {
    trace += `${formatEvent(event)}\n`;
    afterEvent?.();
  };
  const report = runChecked(race, { seed, onEvent });
  return { trace, report };
}

scenario("a spinner on shared memory sees a sleeper's store", function* (sys) {
  yield* attachNew(sys);
  const spinner = yield* sys.fork(spin);
  yield* sys.sleep(1);
  yield* sys.store8(BASE, 1);
  assertEquals(yield* statusOf(sys, spinner), 0);
});

scenario("a spinner on private memory is preempted, and can be killed", function* (sys) {
  yield* mapAt(sys, BASE);
  const spinner = yield* sys.fork(spin);
  yield* sys.sched_yield();
  yield* sys.kill(spinner, SIGTERM);
  assertEquals(yield* statusOf(sys, spinner), SIGTERM);
});

scenario("sched_yield lets the next process run", function* (sys) {
  let ran = false;
  yield* sys.fork(function* (sys) {
    ran = true;
    yield* sys.exit(0);
  });
  const before = ran;
  yield* sys.sched_yield();
  assertEquals([before, ran], [false, true]);
});

Deno.test("a deadlock ends the run and says what each process waits for", () => {
  const report = runChecked(function* (sys) {
    yield* attachNew(sys);
    const sleeper = yield* sys.fork(idle);
    yield* sys.kill(yield* sys.fork(idle), SIGSTOP);
    yield* sys.waitpid(sleeper);
  });
  assertEquals([report.outcome, report.status], ["deadlock", 124]);
  const waits = report.blocked.map(({ pid, waitsFor }) => [pid, waitsFor]);
  assertEquals(waits, [[2, "child 3"], [3, "a signal"], [4, "SIGCONT"]]);
  assertEquals(report.blocked[0].location?.file, import.meta.filename);
});

Deno.test("the step limit stops a run at exactly that step", () => {
  const report = runChecked(function* (sys) {
    yield* mapAt(sys, BASE);
    yield* spin(sys);
  }, { maxSteps: 2500 });
  assertEquals([report.outcome, report.status, report.steps], ["step-limit", 124, 2500]);
});

Deno.test("the same program, options and seed give the same trace and report", () => {
  for (const seed of [undefined, 0, 1, 2 ** 32 - 1]) assertEquals(traceRace(seed), traceRace(seed));
});

Deno.test("different seeds give different schedules, and lose different updates", () => {
  const runs = [1, 2, 3, 4, 5].map((seed) => traceRace(seed));
  assertEquals(new Set(runs.map(({ trace }) => trace)).size, runs.length);
  assert(new Set(runs.map(({ report }) => parseInt(report.stdout))).size > 1);
});

Deno.test("watching a run does not change it", () => {
  assertEquals(runChecked(race, { seed: 3, checkEverySyscall: false }), traceRace(3).report);
});

Deno.test("a machine boots afresh for every run", () => {
  const machine = new Machine({ seed: 4 });
  assertEquals(machine.run(race), machine.run(race));
});

Deno.test("two machines run side by side without touching each other", () => {
  const [outer, inner] = [traceRace(1), traceRace(2)];
  assertEquals(traceRace(1, () => assertEquals(traceRace(2), inner)), outer);
});
