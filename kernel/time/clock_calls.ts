// The calls that read a clock.

import { EINVAL } from "../../abi/errno.ts";
import { TIMESPEC } from "../../abi/structs.ts";
import { copyOut } from "../../mm/user_copy.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { STEP_TIME, touchClock } from "./clock.ts";
import { CLOCK, elapsedOn, showsDate } from "./clock_ids.ts";
import { toTimespec } from "./timespec.ts";

const clockGettime = defineSyscall({
  name: "clock_gettime",
  args: [CLOCK, arg.address("time")],
  touches: (footprint, [clock]) => clock < 0 ? footprint.touchesAll() : touchClock(footprint),
  handler(thread, clock, address): number {
    const elapsed = elapsedOn(thread, clock);
    if (elapsed === undefined) return -EINVAL;
    const time = showsDate(clock) ? thread.kernel.clock.wallTime : toTimespec(elapsed);
    return copyOut(thread.space, address, TIMESPEC.encode(time));
  },
});

/** `clock_gettime` and `clock_getres`. */
export const clockSyscalls: readonly Syscall[] = [
  clockGettime,
  defineSyscall({
    name: "clock_getres",
    args: [CLOCK, arg.address("time")],
    touches(footprint, [clock]): void {
      // A negative id names the clock of a process, which may have gone.
      if (clock < 0) footprint.touchesAll();
    },
    handler: (thread, clock, address) =>
      elapsedOn(thread, clock) !== undefined
        ? address && copyOut(thread.space, address, TIMESPEC.encode({ nsec: STEP_TIME }))
        : -EINVAL,
  }),
];
