// Nice values, policies and processors.

import { assert, assertEquals } from "@std/assert";
import {
  EACCES,
  EINVAL,
  EPERM,
  ESRCH,
  PRIO_PGRP,
  PRIO_PROCESS,
  PRIO_USER,
  RLIMIT_NICE,
  SCHED_BATCH,
  SCHED_FIFO,
  SCHED_IDLE,
  SCHED_OTHER,
  SCHED_RESET_ON_FORK,
  SCHED_RR,
  SIGKILL,
} from "kernlet";
import { BASE, mapAt, READ_WRITE, SHARED } from "../../support/memory.ts";
import { fails, inChild, scenario, succeeds } from "../../support/scenario.ts";

function* ownNice(sys) {
  return yield* sys.getpriority(PRIO_PROCESS, 0);
}

scenario("a user may raise a nice value, and lower it only as far as RLIMIT_NICE", function* (sys) {
  yield* succeeds(sys, sys.setrlimit(RLIMIT_NICE, { cur: 15, max: 15 }));
  yield* sys.setuid(1000);
  yield* succeeds(sys, sys.setpriority(PRIO_PROCESS, 0, 99));
  assertEquals(yield* ownNice(sys), 19);
  yield* succeeds(sys, sys.setpriority(PRIO_PROCESS, 0, 5));
  yield* fails(sys, EACCES, sys.setpriority(PRIO_PROCESS, 0, 4));
  yield* fails(sys, ESRCH, sys.setpriority(PRIO_PROCESS, 99, 9));
  yield* fails(sys, EINVAL, sys.setpriority(3, 0, 9));
}, { uid: 0 });

scenario("a group or a user is set together, and reads as its lowest", function* (sys) {
  const parent = yield* sys.getpid();
  const child = yield* sys.fork(function* () {
    yield* sys.setuid(1000);
    yield* fails(sys, EPERM, sys.setpriority(PRIO_PROCESS, parent, 9));
    yield* sys.pause();
  });
  yield* sys.sleep(1);
  yield* succeeds(sys, sys.setpriority(PRIO_PGRP, 0, 3));
  yield* succeeds(sys, sys.setpriority(PRIO_USER, 1000, -4));
  assertEquals([yield* ownNice(sys), yield* sys.getpriority(PRIO_PROCESS, child)], [3, -4]);
  assertEquals(yield* sys.getpriority(PRIO_PGRP, 0), -4);
  yield* fails(sys, ESRCH, sys.getpriority(PRIO_USER, 7));
  yield* sys.kill(child, SIGKILL);
}, { uid: 0 });

scenario(
  "a child inherits a priority, but not a negative one under SCHED_RESET_ON_FORK",
  function* (sys) {
    yield* sys.setpriority(PRIO_PROCESS, 0, -5);
    for (const [flag, nice] of [[0, -5], [SCHED_RESET_ON_FORK, 0]]) {
      yield* succeeds(sys, sys.sched_setscheduler(0, SCHED_BATCH | flag));
      assertEquals(yield* sys.sched_getscheduler(0), SCHED_BATCH | flag);
      yield* inChild(sys, function* () {
        assertEquals([yield* ownNice(sys), yield* sys.sched_getscheduler(0)], [nice, SCHED_BATCH]);
      });
    }
  },
  { uid: 0 },
);

scenario("a user can neither leave SCHED_IDLE nor clear SCHED_RESET_ON_FORK", function* (sys) {
  yield* succeeds(sys, sys.sched_setscheduler(0, SCHED_IDLE | SCHED_RESET_ON_FORK));
  yield* fails(sys, EPERM, sys.sched_setscheduler(0, SCHED_OTHER | SCHED_RESET_ON_FORK));
  yield* fails(sys, EPERM, sys.sched_setscheduler(0, SCHED_IDLE));
});

scenario("not even root gets a real-time policy", function* (sys) {
  yield* fails(sys, EPERM, sys.sched_setscheduler(0, SCHED_FIFO, 1));
  yield* fails(sys, EPERM, sys.sched_setscheduler(0, SCHED_RR, 99));
  yield* fails(sys, EINVAL, sys.sched_setscheduler(0, SCHED_RR, 100));
  yield* fails(sys, EINVAL, sys.sched_setscheduler(0, SCHED_OTHER, 1));
  assertEquals(yield* sys.sched_getscheduler(0), SCHED_OTHER);
}, { uid: 0 });

scenario("sched_rr_get_interval gives the length of a turn", function* (sys) {
  yield* mapAt(sys, BASE);
  for (const [nice, nanoseconds] of [[0, 100_000n], [5, 32_800n], [19, 1400n]]) {
    yield* sys.setpriority(PRIO_PROCESS, 0, nice);
    yield* succeeds(sys, sys.syscall("sched_rr_get_interval", 0, BASE));
    assertEquals(yield* sys.load64(BASE + 8), nanoseconds);
  }
});

scenario("five steps of nice give a busy process a third of another's time", function* (sys) {
  yield* mapAt(sys, BASE, 1, READ_WRITE, SHARED);
  const children: number[] = [];
  for (const [counter, nice] of [[BASE, 0], [BASE + 4, 5]]) {
    children.push(
      yield* sys.fork(function* () {
        yield* sys.setpriority(PRIO_PROCESS, 0, nice);
        for (;;) yield* sys.fetchAdd32(counter, 1);
      }),
    );
  }
  yield* sys.sleep(10);
  const ratio = (yield* sys.load32(BASE)) / (yield* sys.load32(BASE + 4));
  assert(ratio > 2.9 && ratio < 3.2, `${ratio}`);
  for (const child of children) yield* sys.kill(child, SIGKILL);
});

scenario("there is one processor, number 0", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* sys.store64(BASE, 0xfen);
  yield* fails(sys, EINVAL, sys.syscall("sched_setaffinity", 0, 8, BASE));
  yield* sys.store64(BASE, -1n);
  yield* succeeds(sys, sys.syscall("sched_setaffinity", 0, 8, BASE));
  yield* fails(sys, EPERM, sys.syscall("sched_setaffinity", 1, 8, BASE));
  yield* succeeds(sys, sys.syscall("getcpu", BASE, BASE + 4));
  assertEquals(yield* sys.load64(BASE), 0n);
});
