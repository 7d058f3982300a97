// The calls that read the virtual clock and sleep on it.

import { EINTR, EINVAL, EOPNOTSUPP } from "../../abi/errno.ts";
import { TIMESPEC } from "../../abi/structs.ts";
import {
  CLOCK_BOOTTIME,
  CLOCK_MONOTONIC,
  CLOCK_REALTIME,
  CLOCK_TAI,
  TIMER_ABSTIME,
} from "../../abi/time.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import { type Blocking, ERESTARTNOHAND } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { STEP_TIME } from "./clock.ts";
import { CLOCK, elapsedOn, originOf } from "./clock_ids.ts";
import { readDuration, toTimespec } from "./timespec.ts";

const SLEEP_CLOCKS: readonly number[] = [
  CLOCK_REALTIME,
  CLOCK_MONOTONIC,
  CLOCK_BOOTTIME,
  CLOCK_TAI,
];

const clockGettime = defineSyscall({
  name: "clock_gettime",
  args: [CLOCK, arg.address("time")],
  handler(thread, clock, address): number {
    const elapsed = elapsedOn(thread, clock);
    if (elapsed === undefined) return -EINVAL;
    const { sec, nsec } = toTimespec(elapsed);
    return copyOut(thread.space, address, TIMESPEC.encode({ sec: sec + originOf(clock), nsec }));
  },
});

function* sleep(
  thread: Thread,
  clock: number,
  flags: number,
  requestAddress: number,
  remainder: number,
): Blocking {
  const { kernel, space, resumedDeadline } = thread;
  thread.resumedDeadline = undefined;
  if (elapsedOn(thread, clock) === undefined) return -EINVAL;
  if (!SLEEP_CLOCKS.includes(clock)) return -EOPNOTSUPP;
  const absolute = flags & TIMER_ABSTIME;
  const request = readDuration(space, requestAddress, absolute ? originOf(clock) : 0);
  if (request < 0) return request;

  const deadline = resumedDeadline ?? (absolute ? request : kernel.clock.now + request);
  if (deadline <= kernel.clock.now) return 0;
  const wakeup = yield { reason: "the end of its sleep", deadline };
  const left = deadline - kernel.clock.now;
  if (wakeup === "timed out" || left <= 0) return 0;

  const error = !absolute && remainder &&
    copyOut(space, remainder, TIMESPEC.encode(toTimespec(left)));
  if (error) return error;
  thread.resumedDeadline = deadline;
  return -ERESTARTNOHAND;
}

/** `clock_gettime`, `clock_getres` and the sleeps. */
export const clockSyscalls: readonly Syscall[] = [
  clockGettime,
  defineSyscall({
    name: "clock_getres",
    args: [CLOCK, arg.address("time")],
    handler: (thread, clock, address) =>
      elapsedOn(thread, clock) !== undefined
        ? address && copyOut(thread.space, address, TIMESPEC.encode({ nsec: STEP_TIME }))
        : -EINVAL,
  }),
  defineSyscall({
    name: "clock_nanosleep",
    args: [
      CLOCK,
      arg.flags("flags", { TIMER_ABSTIME }),
      arg.address("time"),
      arg.address("remainder"),
    ],
    transientErrors: [EINTR],
    unsupported: "Sleeping on a CPU-time clock: `EOPNOTSUPP`.",
    handler: sleep,
  }),
  defineSyscall({
    name: "nanosleep",
    args: [arg.address("time"), arg.address("remainder")],
    transientErrors: [EINTR],
    handler: (thread, request, remainder) => sleep(thread, CLOCK_MONOTONIC, 0, request, remainder),
  }),
];
