// The calls that read the virtual clock and sleep on it.

import { EINTR, EINVAL, EOPNOTSUPP } from "../../abi/errno.ts";
import { TIMESPEC } from "../../abi/structs.ts";
import * as time from "../../abi/time.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import { type Blocking, ERESTARTNOHAND } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { BOOT_DATE, STEP_TIME } from "./clock.ts";
import { readDuration, toTimespec } from "./timespec.ts";

const { TIMER_ABSTIME, ...CLOCKS } = time;
const CLOCK = arg.choice("clock", CLOCKS);
const SLEEP_CLOCKS = [time.CLOCK_REALTIME, time.CLOCK_MONOTONIC, time.CLOCK_BOOTTIME];

function isClock(clock: number): boolean {
  return Object.values<number>(CLOCKS).includes(clock);
}

/** What a clock reads at boot, in seconds. */
function origin(clock: number): number {
  return clock === time.CLOCK_REALTIME || clock === time.CLOCK_REALTIME_COARSE ? BOOT_DATE : 0;
}

const clockGettime = defineSyscall({
  name: "clock_gettime",
  args: [CLOCK, arg.address("time")],
  handler({ kernel, space, steps, process }, clock, address): number {
    if (!isClock(clock)) return -EINVAL;
    let { now } = kernel.clock;
    if (clock === time.CLOCK_PROCESS_CPUTIME_ID) now = process.steps * STEP_TIME;
    if (clock === time.CLOCK_THREAD_CPUTIME_ID) now = steps * STEP_TIME;
    const { sec, nsec } = toTimespec(now);
    return copyOut(space, address, TIMESPEC.encode({ sec: sec + origin(clock), nsec }));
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
  if (!isClock(clock)) return -EINVAL;
  if (!SLEEP_CLOCKS.includes(clock)) return -EOPNOTSUPP;
  const absolute = flags & TIMER_ABSTIME;
  const request = readDuration(space, requestAddress, absolute ? origin(clock) : 0);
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
    handler: ({ space }, clock, address) =>
      isClock(clock)
        ? address && copyOut(space, address, TIMESPEC.encode({ nsec: STEP_TIME }))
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
    handler: (thread, request, remainder) =>
      sleep(thread, time.CLOCK_MONOTONIC, 0, request, remainder),
  }),
];
