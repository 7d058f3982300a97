// The virtual clock, and sleeping on it.

import { assert, assertEquals } from "@std/assert";
import {
  CLOCK_MONOTONIC,
  CLOCK_PROCESS_CPUTIME_ID,
  CLOCK_REALTIME,
  EFAULT,
  EINVAL,
  type Sys,
  TIMER_ABSTIME,
  type Timespec,
} from "kernlet";
import { BASE } from "../../support/memory.ts";
import { fails, type Helper, scenario, succeeds } from "../../support/scenario.ts";

function* now(sys: Sys, clock: number): Helper<Timespec> {
  const time = {} as Timespec;
  yield* succeeds(sys, sys.clock_gettime(clock, time));
  return time;
}

scenario("time starts at a fixed date, and advances with work", function* (sys) {
  const [first, second] = [yield* now(sys, CLOCK_REALTIME), yield* now(sys, CLOCK_REALTIME)];
  assertEquals(first.sec, Date.UTC(2025, 0) / 1000);
  assert(second.nsec > first.nsec);
});

scenario("time jumps over a sleep, and CPU time does not", function* (sys) {
  yield* succeeds(sys, sys.nanosleep({ sec: 86_400, nsec: 0 }));
  assertEquals((yield* now(sys, CLOCK_MONOTONIC)).sec, 86_400);
  assertEquals((yield* now(sys, CLOCK_PROCESS_CPUTIME_ID)).sec, 0);
});

scenario("TIMER_ABSTIME sleeps until a time, or not at all if it is past", function* (sys) {
  const { sec } = yield* now(sys, CLOCK_REALTIME);
  for (const offset of [7, 3]) {
    const time = { sec: sec + offset, nsec: 0 };
    yield* succeeds(sys, sys.clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, time));
    assertEquals((yield* now(sys, CLOCK_REALTIME)).sec, sec + 7);
  }
});

scenario("sleepers wake in the order of their deadlines", function* (sys) {
  const woken: number[] = [];
  for (const milliseconds of [30, 10, 20]) {
    yield* sys.fork(function* (sys) {
      yield* sys.sleep(milliseconds);
      woken.push(milliseconds);
    });
  }
  yield* sys.sleep(40);
  assertEquals(woken, [10, 20, 30]);
});

scenario("the time calls refuse bad clocks, times and pointers", function* (sys) {
  yield* fails(sys, EINVAL, sys.clock_gettime(99, {}));
  yield* fails(sys, EFAULT, sys.clock_gettime(CLOCK_REALTIME, 0));
  yield* fails(sys, EFAULT, sys.nanosleep(BASE));
  for (const [sec, nsec] of [[-1, 0], [0, -1], [0, 1e9]]) {
    yield* fails(sys, EINVAL, sys.nanosleep({ sec, nsec }));
  }
});
