// The calls that sleep on a clock.

import { EINTR, EINVAL, EOPNOTSUPP } from "../../abi/errno.ts";
import { TIMESPEC } from "../../abi/structs.ts";
import {
  CLOCK_MONOTONIC,
  CLOCK_MONOTONIC_COARSE,
  CLOCK_MONOTONIC_RAW,
  CLOCK_REALTIME_COARSE,
  CLOCK_THREAD_CPUTIME_ID,
  TIMER_ABSTIME,
} from "../../abi/time.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { type Blocking, ERESTARTNOHAND, type Wait, type Wakeup } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { CLOCK, elapsedOn, ownerOf } from "./clock_ids.ts";
import { CpuClock, type TimerClock } from "./cpu_clock.ts";
import type { Deadline } from "./timer_heap.ts";
import { readTime, toDeadline, toNanoseconds, toTimespec } from "./timespec.ts";

/** As in Linux, nobody can sleep on these. */
const READ_ONLY_CLOCKS: readonly number[] = [
  CLOCK_THREAD_CPUTIME_ID,
  CLOCK_MONOTONIC_RAW,
  CLOCK_REALTIME_COARSE,
  CLOCK_MONOTONIC_COARSE,
];

function* sleep(
  thread: Thread,
  clock: number,
  flags: number,
  requestAddress: number,
  remainder: number,
): Blocking {
  const { kernel, space, resumedDeadline } = thread;
  thread.resumedDeadline = undefined;
  const owner = ownerOf(thread, clock);
  if (READ_ONLY_CLOCKS.includes(clock)) return -EOPNOTSUPP;
  // A thread's own clock stands still while it sleeps.
  if (elapsedOn(thread, clock) === undefined || owner === thread) return -EINVAL;
  const absolute = flags & TIMER_ABSTIME;
  const request = readTime(space, requestAddress);
  if (typeof request === "number") return request;

  const base: TimerClock = owner ? CpuClock.of(owner) : kernel.clock;
  const deadline = absolute
    ? toDeadline(clock, request)
    : resumedDeadline ?? base.now + toNanoseconds(request.sec, request.nsec);
  if (base.until(deadline) <= 0) return 0;
  const wakeup = owner
    ? yield* untilUsed(thread, owner, deadline)
    : yield { reason: "the end of its sleep", deadline };
  // Its time may run out after the signal, when another's timer fires.
  if (wakeup === "interrupted") kernel.footprint?.reads("timers");
  const left = base.until(deadline);
  if (wakeup === "timed out" || left <= 0) return 0;

  const error = !absolute && remainder &&
    copyOut(space, remainder, TIMESPEC.encode(toTimespec(left)));
  if (error) return error;
  if (typeof deadline === "number") thread.resumedDeadline = deadline;
  return -ERESTARTNOHAND;
}

/** A sleep that is interrupted at once has all of its time left. */
function failSleep(errno: number, [request, remainder]: number[], { space }: Thread): number {
  if (errno !== EINTR || remainder === 0) return -errno;
  const time = readTime(space, request);
  return typeof time === "number"
    ? time
    : copyOut(space, remainder, TIMESPEC.encode(time)) || -errno;
}

/** Sleeps on a CPU clock. */
function* untilUsed(
  sleeper: Thread,
  owner: Thread | Process,
  deadline: Deadline,
): Generator<Wait, Wakeup, Wakeup> {
  const timer = { deadline, fire: (): void => sleeper.kernel.scheduler.wake(sleeper, "timed out") };
  CpuClock.of(owner).set(timer);
  const wakeup = yield {
    reason: `pid ${"tid" in owner ? owner.tid : owner.pid} to use more CPU time`,
  };
  CpuClock.of(owner).cancel(timer);
  return wakeup;
}

/** `clock_nanosleep` and `nanosleep`. */
export const sleepSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "clock_nanosleep",
    args: [
      CLOCK,
      arg.flags("flags", { TIMER_ABSTIME }),
      arg.address("time"),
      arg.address("remainder"),
    ],
    transientErrors: [EINTR],
    fail: (errno, [_clock, flags, ...times], thread) =>
      flags & TIMER_ABSTIME ? -errno : failSleep(errno, times, thread),
    touches(footprint, [clock], thread): void {
      if (clock < 0 || ownerOf(thread, clock)) footprint.touchesAll();
    },
    handler: sleep,
  }),
  defineSyscall({
    name: "nanosleep",
    args: [arg.address("time"), arg.address("remainder")],
    transientErrors: [EINTR],
    fail: failSleep,
    touches: touchesNothing,
    handler: (thread, request, remainder) => sleep(thread, CLOCK_MONOTONIC, 0, request, remainder),
  }),
];
