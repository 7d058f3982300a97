// The calls on interval timers.

import { EINVAL, ENOMEM } from "../../abi/errno.ts";
import { ITIMERVAL } from "../../abi/structs.ts";
import { ITIMER_PROF, ITIMER_REAL, ITIMER_VIRTUAL } from "../../abi/time.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import { address, choice } from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { SECOND } from "./clock.ts";
import { TIMER_SIGNALS, touchTimers } from "./interval_timers.ts";
import { toNanoseconds, toTimespec } from "./timespec.ts";

const WHICH = choice("which", { ITIMER_REAL, ITIMER_VIRTUAL, ITIMER_PROF });
const MICROSECOND = 1000;

function report({ space, process: { timers } }: Thread, which: number, buffer: number): number {
  if (!(which in TIMER_SIGNALS)) return -EINVAL;
  const setting = timers.get(which);
  const [value, interval] = [toTimespec(setting.value), toTimespec(setting.interval)];
  return copyOut(
    space,
    buffer,
    ITIMERVAL.encode({
      sec: value.sec,
      usec: value.nsec / MICROSECOND,
      intervalSec: interval.sec,
      intervalUsec: interval.nsec / MICROSECOND,
    }),
  );
}

/** A `timeval` in nanoseconds; negative if it is invalid. */
function nanoseconds(sec: number, usec: number): number {
  return sec < 0 || usec < 0 || usec * MICROSECOND >= SECOND
    ? -1
    : toNanoseconds(sec, usec * MICROSECOND);
}

/** `getitimer` and `setitimer`. */
export const itimerSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "getitimer",
    args: [WHICH, address("setting")],
    touches: touchTimers,
    handler: report,
  }),
  defineSyscall({
    name: "setitimer",
    args: [WHICH, address("setting"), address("old")],
    touches: touchTimers,
    handler(thread, which, settingAddress, old): number {
      const setting = settingAddress === 0
        ? { sec: 0, usec: 0, intervalSec: 0, intervalUsec: 0 }
        : readStruct(thread.space, settingAddress, ITIMERVAL);
      if (typeof setting === "number") return setting;
      const value = nanoseconds(setting.sec, setting.usec);
      const interval = nanoseconds(setting.intervalSec, setting.intervalUsec);
      if (value < 0 || interval < 0 || !(which in TIMER_SIGNALS)) return -EINVAL;
      const error = old && report(thread, which, old);
      if (error !== -ENOMEM) thread.process.timers.set(which, value, interval);
      return error;
    },
  }),
];
