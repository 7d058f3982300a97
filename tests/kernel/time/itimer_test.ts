// Interval timers.

import { assertEquals, assertObjectMatch } from "@std/assert";
import { CLOCK_MONOTONIC, EINVAL, ITIMER_REAL, ITIMER_VIRTUAL, SIGALRM, SIGVTALRM } from "kernlet";
import { fails, inChild, record, runChecked, scenario, succeeds } from "../../support/scenario.ts";
import { BASE, mapAt } from "../../support/memory.ts";

scenario("a periodic timer fires on time, and a child has none", function* (sys) {
  const received = yield* record(sys, SIGALRM);
  yield* succeeds(sys, sys.setitimer(ITIMER_REAL, { sec: 1, intervalSec: 2 }));
  const setting = {};
  yield* inChild(sys, function* () {
    yield* sys.getitimer(ITIMER_REAL, setting);
  });
  assertEquals(setting, { sec: 0, usec: 0, intervalSec: 0, intervalUsec: 0 });
  const now = { sec: 0 };
  for (const expected of [1, 3, 5]) {
    yield* sys.pause();
    yield* sys.clock_gettime(CLOCK_MONOTONIC, now);
    assertEquals(now.sec, expected);
  }
  yield* sys.setitimer(ITIMER_REAL, {}, setting);
  assertObjectMatch(setting, { sec: 1, intervalSec: 2 });
  yield* succeeds(sys, sys.sleep(10_000));
  assertEquals(received.length, 3);
  yield* fails(sys, EINVAL, sys.setitimer(ITIMER_REAL, { usec: 1e6 }));
  yield* fails(sys, EINVAL, sys.setitimer(3, {}));
});

scenario("ITIMER_VIRTUAL counts work and not sleep", function* (sys) {
  const received = yield* record(sys, SIGVTALRM);
  yield* mapAt(sys, BASE);
  yield* sys.setitimer(ITIMER_VIRTUAL, { usec: 500 });
  yield* succeeds(sys, sys.sleep(1000));
  for (let step = 0; step < 7000; step++) yield* sys.load8(BASE);
  assertEquals(received.length, 1);
});

Deno.test("a periodic timer that nobody hears does not hide a deadlock", () => {
  const { outcome } = runChecked(function* (sys) {
    yield* sys.setitimer(ITIMER_REAL, { sec: 1, intervalSec: 1 });
    yield* sys.sigsuspend([SIGALRM]);
  });
  assertEquals(outcome, "deadlock");
});
