import { EAGAIN, EINVAL, EOPNOTSUPP } from "../../abi/errno.ts";
import { nameOf } from "../../abi/names.ts";
import {
  SI_TIMER,
  SIGEV_NONE,
  SIGEV_SIGNAL,
  SIGEV_THREAD,
  SIGEV_THREAD_ID,
} from "../../abi/sigaction.ts";
import { SIGALRM, SIGRTMAX } from "../../abi/signals.ts";
import { SIGEVENT, UINT32 } from "../../abi/structs.ts";
import {
  CLOCK_MONOTONIC_COARSE,
  CLOCK_MONOTONIC_RAW,
  CLOCK_REALTIME_COARSE,
} from "../../abi/time.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import { signalInfo, withValue } from "../signals/signal_info.ts";
import {
  ALARM_CLOCKS,
  CLOCK,
  elapsedOn,
  isDescriptorClock,
  ownerOf,
  showsDate,
} from "../time/clock_ids.ts";
import { touchTimers } from "../time/interval_timers.ts";
import * as arg from "../traps/arguments.ts";
import { lack, refuse } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import type { Recipient } from "./posix_timer.ts";
import { TimeBase } from "./time_base.ts";
import type { TimerTable } from "./timer_table.ts";

/** As in Linux, these can be read but have no timers. */
const CLOCKS_WITHOUT_TIMERS: readonly number[] = [
  CLOCK_MONOTONIC_RAW,
  CLOCK_REALTIME_COARSE,
  CLOCK_MONOTONIC_COARSE,
];

type Sigevent = ReturnType<typeof SIGEVENT.decode>;

/** Makes a timer that is off, and writes its id. */
export function timerCreate(table: TimerTable): Syscall {
  return defineSyscall({
    name: "timer_create",
    args: [CLOCK, arg.address("event"), arg.address("id")],
    transientErrors: [EAGAIN],
    unsupported: "`CLOCK_REALTIME_ALARM` and `CLOCK_BOOTTIME_ALARM`: `EOPNOTSUPP`.",
    touches: (footprint, [clock], thread) =>
      clock < 0 ? footprint.touchesAll() : touchTimers(footprint, [], thread),
    handler(thread, clock, eventAddress, idAddress): number {
      const { kernel, process, space } = thread;
      const given = eventAddress === 0 ? undefined : readStruct(space, eventAddress, SIGEVENT);
      if (typeof given === "number") return given;
      if (Object.values(ALARM_CLOCKS).includes(clock)) {
        return lack(thread, EOPNOTSUPP, nameOf(ALARM_CLOCKS, clock));
      }
      if (CLOCKS_WITHOUT_TIMERS.includes(clock) || isDescriptorClock(clock)) return -EOPNOTSUPP;
      const exists = elapsedOn(thread, clock) !== undefined;
      if (clock >= 0 && !exists) return -EINVAL;
      const user = thread.credentials.uid.real;
      if (!table.hasRoom(process, user)) {
        return refuse(thread, EAGAIN, "each timer counts against RLIMIT_SIGPENDING");
      }

      const id = table.takeId(process);
      const event = given ?? { notify: SIGEV_SIGNAL, signo: SIGALRM, value: BigInt(id), tid: 0 };
      const recipient = recipientOf(thread, event);
      if (!recipient) return -EINVAL;
      const error = copyOut(space, idAddress, UINT32.encode({ value: id }));
      if (error || !exists) return error || -EINVAL;
      const base = new TimeBase(kernel, showsDate(clock), ownerOf(thread, clock));
      const details = { timerId: id, overrun: 0, ...withValue(event.value) };
      const info = signalInfo(event.signo, SI_TIMER, details);
      return table.add(id, { process, base, recipient, info, user }) ? 0 : -EAGAIN;
    },
  });
}

/** Whom an event asks to signal, if it is valid. */
function recipientOf(
  { kernel, process }: Thread,
  { notify, signo, tid }: Sigevent,
): Recipient | undefined {
  if (notify === SIGEV_NONE) return "nobody";
  if (signo < 1 || signo > SIGRTMAX) return undefined;
  // A C library does `SIGEV_THREAD` itself, with `SIGEV_THREAD_ID`. To Linux it is a plain signal.
  if (notify === SIGEV_SIGNAL || notify === SIGEV_THREAD) return "process";
  const named = notify === SIGEV_THREAD_ID ? kernel.threads.get(tid) : undefined;
  return named?.process === process ? named : undefined;
}
