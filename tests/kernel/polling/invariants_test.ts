// The checks of epoll, the event files, locks and priorities really fire: each test breaks one thing.

import { assertEquals, assertThrows } from "@std/assert";
import {
  CLOCK_REALTIME,
  EPOLL_CTL_DEL,
  EPOLLIN,
  FUTEX_LOCK_PI,
  KernelPanic,
  TFD_TIMER_ABSTIME,
  TFD_TIMER_CANCEL_ON_SET,
} from "kernlet";
import { PiLocks } from "../../../ipc/futex/pi_locks.ts";
import { EventFile } from "../../../kernel/events/eventfd.ts";
import { TimerFile } from "../../../kernel/events/timer_file.ts";
import { Epoll } from "../../../kernel/polling/epoll.ts";
import { Scheduler } from "../../../kernel/scheduling/scheduler.ts";
import { BASE, mapAt, READ_WRITE, SHARED } from "../../support/memory.ts";
import { watching } from "../../support/polling.ts";
import { runChecked } from "../../support/scenario.ts";

function* useEverything(sys) {
  const counter = yield* sys.eventfd(1);
  const epoll = yield* watching(sys, EPOLLIN, counter);
  yield* sys.epoll_ctl(epoll, EPOLL_CTL_DEL, counter);
  yield* sys.epoll_wait(epoll, [], 1, 1);
  yield* sys.close(yield* watching(sys, EPOLLIN, counter));
  yield* sys.readCounter(counter);
  const timer = yield* sys.timerfd_create(CLOCK_REALTIME);
  yield* sys.timerfd_settime(timer, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, { sec: 1 });
  yield* sys.close(timer);
  yield* mapAt(sys, BASE, 1, READ_WRITE, SHARED);
  yield* sys.fork(function* () {
    yield* sys.futex(BASE, FUTEX_LOCK_PI, 0);
    yield* sys.sleep(5);
  });
  yield* sys.sleep(1);
  yield* sys.futex(BASE, FUTEX_LOCK_PI, 0);
}

const { remove } = Epoll.prototype;
const { block } = Scheduler.prototype;

/** What the panic must say, and a method with the wrong code to put in its place. */
const DAMAGE = {
  "but one is closed": [Epoll, "closed", () => {}],
  "a ready descriptor that it does not watch": [Epoll, "remove", function (interest) {
    remove.call(this, interest);
    this.modify(interest, interest);
  }],
  "pid 2 is left waiting on epoll": [Epoll, "wakeWaiter", function () {
    this.waiters.push(this.kernel.running);
  }],
  "counts -1, which is out of range": [EventFile, "take", function () {
    return this.count = -1n;
  }],
  "is closed, but still hears of the clock": [TimerFile, "closed", () => {}],
  "whose holder has ended": [PiLocks, "releaseAllOf", () => {}],
  "has turns of 1000 steps at nice 3": [Scheduler, "block", function (thread, wait) {
    thread.priority = { ...thread.priority, nice: 3 };
    block.call(this, thread, wait);
  }],
};

Deno.test("the undamaged kernel runs the script of these tests", () => {
  assertEquals(runChecked(useEverything).status, 0);
});

for (const [message, [{ prototype }, method, wrong]] of Object.entries(DAMAGE)) {
  Deno.test(`the invariant check finds "${message}"`, () => {
    const right = prototype[method];
    prototype[method] = wrong;
    try {
      assertThrows(() => runChecked(useEverything), KernelPanic, message);
    } finally {
      prototype[method] = right;
    }
  });
}
