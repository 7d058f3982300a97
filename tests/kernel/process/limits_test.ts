import { assertEquals } from "@std/assert";
import {
  CLOCK_PROCESS_CPUTIME_ID,
  EAGAIN,
  EFAULT,
  EINVAL,
  RLIMIT_CPU,
  SIGKILL,
  SIGXCPU,
} from "kernlet";
import { SECOND, STEP_TIME } from "../../../kernel/time/clock.ts";
import { IntervalTimers } from "../../../kernel/time/interval_timers.ts";
import { fails, idle, runChecked, scenario, statusOf } from "../../support/scenario.ts";

Deno.test("RLIMIT_CPU sends SIGXCPU each second, and SIGKILL at the hard limit", () => {
  const seen = [];
  // Running for seconds would take long, so the process is credited with the steps.
  const { tick } = IntervalTimers.prototype;
  IntervalTimers.prototype.tick = function () {
    this.process.steps += SECOND / STEP_TIME / 100;
    tick.call(this);
  };
  try {
    const { status } = runChecked(function* (sys) {
      yield* sys.sigaction(SIGXCPU, {
        *handler() {
          const [time, limit] = [{}, {}];
          yield* sys.clock_gettime(CLOCK_PROCESS_CPUTIME_ID, time);
          yield* sys.getrlimit(RLIMIT_CPU, limit);
          seen.push([time.sec, limit.cur]);
        },
      });
      yield* sys.setrlimit(RLIMIT_CPU, { cur: 1, max: 3 });
      for (;;) yield* sys.getpid();
    });
    assertEquals([status, seen], [128 + SIGKILL, [[1, 2], [2, 3]]]);
  } finally {
    IntervalTimers.prototype.tick = tick;
  }
});

scenario("getrlimit and setrlimit need their pointers", function* (sys) {
  yield* fails(sys, EINVAL, sys.syscall("getrlimit", 99, 0));
  yield* fails(sys, EFAULT, sys.syscall("getrlimit", RLIMIT_CPU, 0));
  yield* fails(sys, EFAULT, sys.syscall("setrlimit", 99, 0));
});

scenario("fork fails when every id below pid_max is in use", function* (sys) {
  yield* sys.writeFile("/proc/sys/kernel/pid_max", "301");
  const children = [];
  for (let child; (child = yield* sys.fork(idle)) > 0;) children.push(child);
  assertEquals([sys.errno, children.at(-1)], [EAGAIN, 300]);
  yield* sys.kill(-1, SIGKILL);
  yield* statusOf(sys, 77);
  assertEquals(yield* sys.fork(function* () {}), 77);
}, { uid: 0, memory: 2 ** 25, checkEverySyscall: false });
