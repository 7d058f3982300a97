// eventfd, signalfd and timerfd.

import { assertEquals, assertMatch } from "@std/assert";
import {
  CLD_EXITED,
  CLOCK_MONOTONIC,
  CLOCK_PROCESS_CPUTIME_ID,
  CLOCK_REALTIME,
  EAGAIN,
  ECANCELED,
  EFD_NONBLOCK,
  EFD_SEMAPHORE,
  EINVAL,
  EPOLLIN,
  SFD_NONBLOCK,
  SI_USER,
  SIG_BLOCK,
  SIGCHLD,
  SIGRTMIN,
  SIGUSR1,
  SIGUSR2,
  TFD_NONBLOCK,
  TFD_TIMER_ABSTIME,
  TFD_TIMER_CANCEL_ON_SET,
} from "kernlet";
import { AT_ONCE, reported, uptime, watching } from "../../support/polling.ts";
import {
  fails,
  inChild,
  runChecked,
  scenario,
  statusOf,
  succeeds,
} from "../../support/scenario.ts";

const MAX_COUNT = 2n ** 64n - 2n;
const MILLISECOND = 1e6;

scenario("a read takes all of an eventfd's count, or 1 of a semaphore's", function* (sys) {
  const counter = yield* sys.eventfd(2, EFD_NONBLOCK);
  yield* succeeds(sys, sys.eventfd_write(counter, 3));
  assertEquals(yield* sys.readCounter(counter), 5n);
  yield* fails(sys, EAGAIN, sys.readCounter(counter));
  const semaphore = yield* sys.eventfd(2, EFD_SEMAPHORE | EFD_NONBLOCK);
  for (const expected of [1n, 1n, -1]) assertEquals(yield* sys.readCounter(semaphore), expected);
  yield* fails(sys, EINVAL, sys.readBytes(counter, 7));
  yield* fails(sys, EINVAL, sys.eventfd_write(counter, MAX_COUNT + 1n));
  yield* fails(sys, EINVAL, sys.eventfd(0, 2));
});

scenario("a write that would overflow an eventfd waits for a read", function* (sys) {
  const counter = yield* sys.eventfd();
  yield* sys.eventfd_write(counter, MAX_COUNT);
  assertEquals(yield* sys.pselect({ write: [counter] }, AT_ONCE), 0);
  const writer = yield* sys.fork(function* () {
    yield* succeeds(sys, sys.eventfd_write(counter, 7));
  });
  yield* sys.sleep(1);
  assertEquals([yield* sys.readCounter(counter), yield* sys.readCounter(counter)], [MAX_COUNT, 7n]);
  assertEquals(yield* statusOf(sys, writer), 0);
});

scenario("a signalfd takes the signals in its mask, and leaves the others", function* (sys) {
  const pid = yield* sys.getpid();
  yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR1, SIGUSR2, SIGRTMIN]);
  const signals = yield* sys.signalfd(-1, [SIGUSR1, SIGRTMIN], SFD_NONBLOCK);
  for (const signal of [SIGRTMIN, SIGUSR2, SIGRTMIN, SIGUSR1]) yield* sys.kill(pid, signal);
  const taken = yield* sys.readSignals(signals, 9);
  assertEquals(taken.map(({ signo }) => signo), [SIGUSR1, SIGRTMIN, SIGRTMIN]);
  assertEquals([taken[0].pid, taken[0].code], [pid, SI_USER]);
  yield* fails(sys, EAGAIN, sys.readSignals(signals));
  assertEquals(yield* sys.signalfd(signals, [SIGUSR2]), signals);
  assertEquals((yield* sys.readSignals(signals))[0].signo, SIGUSR2);
  yield* fails(sys, EINVAL, sys.readBytes(signals, 127));
  yield* fails(sys, EINVAL, sys.signalfd(1, []));
});

scenario("a blocked read of a signalfd hears of a child's end", function* (sys) {
  yield* sys.sigprocmask(SIG_BLOCK, [SIGCHLD]);
  const signals = yield* sys.signalfd(-1, [SIGCHLD]);
  const child = yield* sys.fork(function* () {
    yield* sys.exit(6);
  });
  const [{ pid, code, status }] = yield* sys.readSignals(signals);
  assertEquals([pid, code, status], [child, CLD_EXITED, 6]);
});

scenario(
  "a child reads its own signals, but an inherited epoll does not hear of them",
  function* (sys) {
    yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR1]);
    const signals = yield* sys.signalfd(-1, [SIGUSR1], SFD_NONBLOCK);
    const inherited = yield* watching(sys, EPOLLIN, signals);
    yield* inChild(sys, function* () {
      const own = yield* watching(sys, EPOLLIN, signals);
      yield* sys.kill(yield* sys.getpid(), SIGUSR1);
      assertEquals([yield* reported(sys, inherited), yield* reported(sys, own)], [[], [signals]]);
      assertEquals((yield* sys.readSignals(signals)).length, 1);
    });
    yield* fails(sys, EAGAIN, sys.readSignals(signals));
  },
);

scenario(
  "a periodic timerfd counts the periods that nobody read, and keeps its beat",
  function* (sys) {
    const timer = yield* sys.timerfd_create(CLOCK_MONOTONIC);
    yield* sys.timerfd_settime(timer, 0, { nsec: 5 * MILLISECOND, intervalNsec: 10 * MILLISECOND });
    assertEquals([yield* sys.readCounter(timer), yield* uptime(sys)], [1n, 5]);
    yield* sys.sleep(1003);
    const setting = { nsec: 0, intervalNsec: 0 };
    yield* sys.timerfd_gettime(timer, setting);
    assertEquals([Math.ceil(setting.nsec / MILLISECOND), setting.intervalNsec], [
      7,
      10 * MILLISECOND,
    ]);
    assertEquals(yield* sys.readCounter(timer), 100n);
    assertEquals([yield* sys.readCounter(timer), yield* uptime(sys)], [1n, 1015]);
  },
);

scenario(
  "setting a timerfd drops its count, and a time that has passed fires at once",
  function* (sys) {
    const timer = yield* sys.timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK);
    yield* sys.timerfd_settime(timer, TFD_TIMER_ABSTIME, { sec: 1 });
    assertEquals(yield* sys.pselect({ read: [timer] }, AT_ONCE), 1);
    yield* sys.timerfd_settime(timer, 0, { sec: 2 ** 60 });
    yield* fails(sys, EAGAIN, sys.readCounter(timer));
    yield* fails(sys, EINVAL, sys.timerfd_settime(timer, 0, { intervalNsec: 1e9 }));
    yield* fails(sys, EINVAL, sys.timerfd_settime(timer, 4, {}));
    yield* fails(sys, EINVAL, sys.timerfd_gettime(1, {}));
    yield* fails(sys, EINVAL, sys.timerfd_create(CLOCK_PROCESS_CPUTIME_ID));
  },
);

scenario("setting the clock moves a timerfd that waits for a date, or cancels it", function* (sys) {
  const now = { sec: 0, nsec: 0 };
  yield* sys.clock_gettime(CLOCK_REALTIME, now);
  const start = function* (flags, sec) {
    const timer = yield* sys.timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK);
    yield* succeeds(sys, sys.timerfd_settime(timer, flags, { sec }));
    return timer;
  };
  const relative = yield* start(TFD_TIMER_CANCEL_ON_SET, 60);
  const dated = yield* start(TFD_TIMER_ABSTIME, now.sec + 60);
  const cancelled = yield* start(TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, now.sec + 999);
  yield* succeeds(sys, sys.clock_settime(CLOCK_REALTIME, { sec: now.sec + 100, nsec: 0 }));
  yield* fails(sys, EAGAIN, sys.readCounter(relative));
  assertEquals(yield* sys.readCounter(dated), 1n);
  yield* fails(sys, ECANCELED, sys.readCounter(cancelled));
  yield* fails(sys, EAGAIN, sys.readCounter(cancelled));
}, { uid: 0 });

Deno.test("a periodic timerfd that nobody reads does not hide a deadlock", () => {
  const { outcome, blocked } = runChecked(function* (sys) {
    const timer = yield* sys.timerfd_create(CLOCK_MONOTONIC);
    yield* sys.timerfd_settime(timer, 0, { nsec: 1, intervalNsec: 1000 });
    yield* sys.fork(function* () {
      yield* sys.readCounter(yield* sys.timerfd_create(CLOCK_MONOTONIC));
    });
    yield* sys.readCounter(yield* sys.eventfd());
  });
  assertEquals(outcome, "deadlock");
  assertMatch(blocked[0].waitsFor, /^a write to eventfd \d+$/);
  assertMatch(blocked[1].waitsFor, /^timerfd \d+, which is not set$/);
});
