import { assert, assertEquals, assertThrows } from "@std/assert";
import {
  CLOCK_BOOTTIME,
  CLOCK_MONOTONIC,
  CLOCK_MONOTONIC_COARSE,
  CLOCK_PROCESS_CPUTIME_ID,
  CLOCK_REALTIME,
  CLOCK_THREAD_CPUTIME_ID,
  EAGAIN,
  EFAULT,
  EINVAL,
  EOPNOTSUPP,
  EPERM,
  ESRCH,
  KernelPanic,
  RLIMIT_SIGPENDING,
  SI_TIMER,
  SIG_BLOCK,
  SIG_IGN,
  SIGALRM,
  SIGEV_NONE,
  SIGKILL,
  SIGUSR1,
  TIMER_ABSTIME,
  WEXITSTATUS,
} from "kernlet";
import { STEP_TIME } from "../../../kernel/time/clock.ts";
import { PosixTimer } from "../../../kernel/timers/posix_timer.ts";
import { TimerTable } from "../../../kernel/timers/timer_table.ts";
import { BASE, mapAt } from "../../support/memory.ts";
import {
  fails,
  inChild,
  record,
  runChecked,
  scenario,
  statusOf,
  succeeds,
} from "../../support/scenario.ts";

const SIGNAL = { signo: SIGUSR1, value: -7 };

function* seconds(sys, clock = CLOCK_MONOTONIC) {
  const time = {};
  yield* sys.clock_gettime(clock, time);
  return time.sec;
}

function* setting(sys, timer) {
  const found = {};
  yield* succeeds(sys, sys.timer_gettime(timer, found));
  return found;
}

/** Starts a timer whose signal is blocked. */
function* start(sys, times, clock = CLOCK_MONOTONIC, flags = 0) {
  yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR1]);
  const timer = yield* sys.timer_create(clock, SIGNAL);
  yield* succeeds(sys, sys.timer_settime(timer, flags, times));
  return timer;
}

function* next(sys) {
  const info = {};
  assertEquals(yield* sys.sigtimedwait([SIGUSR1], info), SIGUSR1);
  return info;
}

scenario("a timer's signal carries its id and value; by default it is SIGALRM", function* (sys) {
  const alarms = yield* record(sys, SIGALRM);
  const timer = yield* start(sys, { sec: 3 });
  const { code, timerId, overrun, value } = yield* next(sys);
  assertEquals([code, timerId, overrun, value, yield* seconds(sys)], [SI_TIMER, timer, 0, -7, 3]);
  assertEquals(yield* setting(sys, timer), { sec: 0, nsec: 0, intervalSec: 0, intervalNsec: 0 });
  yield* sys.timer_settime(yield* sys.timer_create(CLOCK_REALTIME), 0, { nsec: 1 });
  yield* sys.sleep(1);
  assertEquals(alarms.map(({ timerId, value }) => [timerId, value]), [[1, 1]]);
});

scenario("periods that pass while the signal waits are its overrun", function* (sys) {
  const timer = yield* start(sys, { sec: 1, intervalSec: 1 });
  yield* sys.sleep(3500);
  assertEquals((yield* setting(sys, timer)).sec, 0);
  yield* sys.sleep(2000);
  assertEquals([(yield* next(sys)).overrun, yield* sys.timer_getoverrun(timer)], [4, 4]);
  assertEquals([(yield* next(sys)).overrun, yield* seconds(sys)], [0, 6]);
});

scenario("an overrun stops at INT_MAX, and an old date keeps its phase", function* (sys) {
  yield* start(sys, { nsec: 1, intervalNsec: 1 }, CLOCK_REALTIME, TIMER_ABSTIME);
  assertEquals((yield* next(sys)).overrun, 2 ** 31 - 1);
  yield* sys.timer_settime(0, TIMER_ABSTIME, { nsec: 777, intervalSec: 1 });
  yield* next(sys);
  const [left, now] = [yield* setting(sys, 0), {}];
  yield* sys.clock_gettime(CLOCK_REALTIME, now);
  assertEquals((left.nsec + now.nsec) % STEP_TIME, 77);
});

scenario("setting or deleting a timer withdraws its waiting signal", function* (sys) {
  for (const change of [(id) => sys.timer_settime(id, 0, {}), (id) => sys.timer_delete(id)]) {
    const timer = yield* start(sys, { nsec: 1 });
    yield* sys.sleep(1);
    yield* succeeds(sys, change(timer));
    yield* fails(sys, EAGAIN, sys.sigtimedwait([SIGUSR1], 0, {}));
  }
});

scenario("two timers queue the same ordinary signal", function* (sys) {
  yield* start(sys, { sec: 2 });
  yield* start(sys, { sec: 1 });
  yield* sys.sleep(3000);
  assertEquals([(yield* next(sys)).timerId, (yield* next(sys)).timerId], [1, 0]);
});

scenario("a silent timer counts down and round", function* (sys) {
  const timer = yield* sys.timer_create(CLOCK_BOOTTIME, { notify: SIGEV_NONE });
  yield* sys.timer_settime(timer, 0, { sec: 10, intervalSec: 100 });
  yield* sys.sleep(125_000);
  assertEquals((yield* setting(sys, timer)).sec, 84);
  yield* sys.timer_settime(timer, 0, { intervalSec: 100 });
  assertEquals(yield* setting(sys, timer), { sec: 0, nsec: 0, intervalSec: 0, intervalNsec: 0 });
});

Deno.test("a timer that nobody hears does not hide a deadlock", () => {
  for (
    const deafen of [
      (sys) => sys.sigprocmask(SIG_BLOCK, [SIGALRM]),
      (sys) => sys.sigaction(SIGALRM, { handler: SIG_IGN }),
    ]
  ) {
    const { outcome } = runChecked(function* (sys) {
      yield* deafen(sys);
      yield* sys.timer_settime(yield* sys.timer_create(CLOCK_MONOTONIC), 0, {
        nsec: 1,
        intervalNsec: 1,
      });
      yield* sys.pause();
    });
    assertEquals(outcome, "deadlock");
  }
});

scenario("an ignored periodic timer is heard again with a handler", function* (sys) {
  yield* sys.sigaction(SIGALRM, { handler: SIG_IGN });
  yield* sys.timer_settime(yield* sys.timer_create(CLOCK_MONOTONIC), 0, { sec: 1, intervalSec: 1 });
  yield* sys.sleep(3500);
  assertEquals((yield* record(sys, SIGALRM)).map(({ overrun }) => overrun), [2]);
});

scenario("a timer on a CPU clock counts only what its owner runs", function* (sys) {
  for (const clock of [CLOCK_PROCESS_CPUTIME_ID, CLOCK_THREAD_CPUTIME_ID]) {
    yield* start(sys, { nsec: 500 * STEP_TIME }, clock);
    yield* fails(sys, EAGAIN, sys.sigtimedwait([SIGUSR1], 0, { sec: 9 }));
    for (let step = 0; step < 500; step++) yield* sys.getpid();
    assertEquals(yield* sys.sigtimedwait([SIGUSR1], 0, {}), SIGUSR1);
  }
});

scenario("a timer can watch another process's CPU clock, until that is reaped", function* (sys) {
  const child = yield* sys.fork(function* () {
    for (;;) yield* sys.getpid();
  });
  const timer = yield* start(sys, { nsec: 2000 * STEP_TIME }, ~child << 3 | 2);
  yield* next(sys);
  yield* sys.kill(child, SIGKILL);
  yield* statusOf(sys, child);
  yield* fails(sys, ESRCH, sys.timer_settime(timer, 0, { sec: 1 }));
});

scenario("a child has no timers, and execve deletes them and their signals", function* (sys) {
  const timer = yield* start(sys, { nsec: 1 });
  yield* inChild(sys, function* () {
    yield* fails(sys, EINVAL, sys.timer_delete(timer));
  });
  yield* sys.execve("/bin/next");
  return 1;
}, {
  programs: {
    *"/bin/next"(sys) {
      const pending = [];
      yield* sys.sigpending(pending);
      assertEquals(pending, []);
      yield* fails(sys, EINVAL, sys.timer_getoverrun(0));
      assertEquals(yield* sys.timer_create(CLOCK_MONOTONIC), 1);
    },
  },
});

scenario("timers are limited by RLIMIT_SIGPENDING and by memory", function* (sys) {
  yield* sys.setrlimit(RLIMIT_SIGPENDING, { cur: 1, max: Infinity });
  const timer = yield* sys.timer_create(CLOCK_MONOTONIC);
  yield* fails(sys, EAGAIN, sys.timer_create(CLOCK_MONOTONIC));
  yield* sys.timer_delete(timer);
  yield* sys.setrlimit(RLIMIT_SIGPENDING, { cur: Infinity, max: Infinity });
  let made = 0;
  while ((yield* sys.timer_create(CLOCK_MONOTONIC)) >= 0) made++;
  assert(sys.errno === EAGAIN && made > 100 && made <= 2 ** 18 / 512, `${made}`);
}, { memory: 2 ** 18, uid: 0, checkEverySyscall: false });

scenario("the timer calls refuse bad clocks, events, times and ids", function* (sys) {
  yield* fails(sys, EINVAL, sys.timer_create(99));
  yield* fails(sys, EOPNOTSUPP, sys.timer_create(CLOCK_MONOTONIC_COARSE));
  yield* fails(sys, EINVAL, sys.timer_create(CLOCK_MONOTONIC, { signo: 65 }));
  yield* fails(sys, EFAULT, sys.syscall("timer_create", CLOCK_MONOTONIC, 0, 8));
  const timer = yield* sys.timer_create(CLOCK_MONOTONIC);
  yield* fails(sys, EINVAL, sys.timer_settime(timer, 0, 0));
  yield* fails(sys, EINVAL, sys.timer_settime(timer, 0, { sec: 1, intervalNsec: 1e9 }));
  yield* fails(sys, EINVAL, sys.timer_settime(timer + 1, 0, { sec: 1 }));
  yield* fails(sys, EFAULT, sys.timer_settime(timer, 0, { sec: 2 ** 62 }, 8));
  assertEquals((yield* setting(sys, timer)).sec, Math.floor(2 ** 63 / 1e9));
});

scenario("setting the clock moves dates, and no time that was given from now", function* (sys) {
  const date = yield* seconds(sys, CLOCK_REALTIME);
  const sleeper = yield* sys.fork(function* () {
    yield* sys.clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, { sec: date + 1000, nsec: 0 });
    return yield* seconds(sys);
  });
  const absolute = yield* start(sys, { sec: date + 1100 }, CLOCK_REALTIME, TIMER_ABSTIME);
  const relative = yield* start(sys, { sec: 50 }, CLOCK_REALTIME);
  yield* sys.sleep(1000);
  yield* succeeds(sys, sys.clock_settime(CLOCK_REALTIME, { sec: date + 990 }));
  assertEquals(WEXITSTATUS(yield* statusOf(sys, sleeper)), 11);
  assertEquals([(yield* next(sys)).timerId, yield* seconds(sys)], [relative, 50]);
  yield* succeeds(sys, sys.clock_settime(CLOCK_REALTIME, { sec: date }));
  assertEquals([(yield* next(sys)).timerId, yield* seconds(sys)], [absolute, 1150]);
}, { uid: 0 });

scenario("only root sets the clock, and only to a date that can be", function* (sys) {
  yield* sys.sleep(2000);
  for (const time of [{ sec: 1 }, { sec: 2 ** 33 }, { sec: 9, nsec: -1 }]) {
    yield* fails(sys, EINVAL, sys.clock_settime(CLOCK_REALTIME, time));
  }
  yield* fails(sys, EINVAL, sys.clock_settime(CLOCK_MONOTONIC, { sec: 9 }));
  yield* sys.setuid(1000);
  yield* fails(sys, EPERM, sys.clock_settime(CLOCK_REALTIME, { sec: 9 }));
}, { uid: 0 });

scenario("settimeofday sets the date and the zone that gettimeofday reads", function* (sys) {
  yield* mapAt(sys, BASE);
  const zone = BASE + 16;
  const date = yield* seconds(sys, CLOCK_REALTIME);
  yield* sys.store32(zone, 60);
  yield* succeeds(sys, sys.syscall("settimeofday", 0, zone));
  assertEquals(yield* seconds(sys, CLOCK_REALTIME), date + 3600);
  yield* sys.store32(BASE, 5000);
  yield* sys.store32(BASE + 8, 250_000);
  yield* succeeds(sys, sys.syscall("settimeofday", BASE, 0));
  yield* succeeds(sys, sys.syscall("gettimeofday", BASE + 32, BASE + 48));
  const read = [
    yield* sys.load32(BASE + 32),
    yield* sys.load32(BASE + 40),
    yield* sys.load32(BASE + 48),
  ];
  assertEquals(read, [5000, 250_000, 60]);
  yield* sys.store32(zone, 901);
  yield* fails(sys, EINVAL, sys.syscall("settimeofday", 0, zone));
}, { uid: 0 });

/** What the panic must say, and a method with the wrong code to put in its place. */
const DAMAGE = {
  "has outlived its process": [TimerTable, "forget", () => {}],
  "is leaked": [PosixTimer, "delete", () => {}],
  "is wrong about its signal": [PosixTimer, "send", function () {
    this.isQueued = true;
  }],
};

for (const [message, [{ prototype }, method, wrong]] of Object.entries(DAMAGE)) {
  Deno.test(`the check notices a timer that ${message}`, () => {
    const right = prototype[method];
    prototype[method] = wrong;
    try {
      assertThrows(
        () =>
          runChecked(function* (sys) {
            yield* sys.timer_delete(yield* start(sys, { sec: 1 }));
            yield* start(sys, { nsec: 1 });
            yield* sys.sleep(1);
          }),
        KernelPanic,
        message,
      );
    } finally {
      prototype[method] = right;
    }
  });
}
