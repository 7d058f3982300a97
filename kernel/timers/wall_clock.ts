// The calls that set the machine's date, and the old one that reads it with a time zone.

import { EINVAL, EPERM } from "../../abi/errno.ts";
import { Layout } from "../../abi/layout.ts";
import { TIMESPEC, type Timespec } from "../../abi/structs.ts";
import { CLOCK_REALTIME } from "../../abi/time.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import type { Kernel } from "../kernel.ts";
import { isRoot } from "../process/credentials.ts";
import type { Thread } from "../process/thread.ts";
import { after, END_OF_TIME, SECOND, touchClock } from "../time/clock.ts";
import { CLOCK, ownerOf } from "../time/clock_ids.ts";
import { isValidTime } from "../time/timespec.ts";
import * as arg from "../traps/arguments.ts";
import { refuse } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";

/** Linux takes no date that would leave it less than 30 years before `END_OF_TIME`. */
const LAST_DATE = Math.floor(END_OF_TIME / SECOND) - 30 * 365 * 24 * 3600;
const MAX_MINUTES_WEST = 15 * 60;
const MICROSECOND = 1000;

/** `struct timezone`. */
interface Zone {
  minutesWest: number;
  daylightSaving: number;
}

const TIMEZONE = new Layout<Zone>(8, { minutesWest: [0, "i32"], daylightSaving: [4, "i32"] });
const TIMEVAL = new Layout<{ sec: number; usec: number }>(16, {
  sec: [0, "i64"],
  usec: [8, "i64"],
});

/** What the kernel knows of its time zone: only what it was told, to tell others. */
export interface ZoneSetting {
  zone?: Zone;
}

/** `clock_settime`, `settimeofday` and `gettimeofday`. */
export function wallClockCalls(setting: ZoneSetting): Syscall[] {
  return [
    clockSettime,
    defineSyscall({
      name: "settimeofday",
      args: [arg.address("time"), arg.address("zone")],
      handler(thread, timeAddress, zoneAddress): number {
        const { kernel, space } = thread;
        const given = timeAddress === 0 ? undefined : readStruct(space, timeAddress, TIMEVAL);
        if (typeof given === "number") return given;
        if (given && (given.usec < 0 || given.usec * MICROSECOND > SECOND)) return -EINVAL;
        const zone = zoneAddress === 0 ? undefined : readStruct(space, zoneAddress, TIMEZONE);
        if (typeof zone === "number") return zone;
        const time = given && { sec: given.sec, nsec: given.usec * MICROSECOND };
        const error = checkSetting(thread, time);
        if (error) return error;
        if (zone) {
          if (Math.abs(zone.minutesWest) > MAX_MINUTES_WEST) return -EINVAL;
          // To Linux, a first zone with no time says that the clock has shown local time so far.
          if (!setting.zone && !time && zone.minutesWest !== 0) {
            setDate(kernel, after(kernel.clock.wallTime, zone.minutesWest * 60 * SECOND));
          }
          setting.zone = zone;
        }
        return time ? setDate(kernel, time) : 0;
      },
    }),
    defineSyscall({
      name: "gettimeofday",
      args: [arg.address("time"), arg.address("zone")],
      touches: touchClock,
      handler({ kernel, space }, time, zone): number {
        const { sec, nsec } = kernel.clock.wallTime;
        return (time && copyOut(space, time, TIMEVAL.encode({ sec, usec: nsec / MICROSECOND }))) ||
          (zone && copyOut(space, zone, TIMEZONE.encode(setting.zone ?? {})));
      },
    }),
  ];
}

const clockSettime = defineSyscall({
  name: "clock_settime",
  args: [CLOCK, arg.address("time")],
  handler(thread, clock, address): number {
    if (clock > CLOCK_REALTIME) return -EINVAL;
    const time = readStruct(thread.space, address, TIMESPEC);
    if (typeof time === "number") return time;
    if (clock !== CLOCK_REALTIME) return ownerOf(thread, clock) ? -EPERM : -EINVAL;
    return checkSetting(thread, time) || setDate(thread.kernel, time);
  },
});

function checkSetting(thread: Thread, time: Timespec | undefined): number {
  if (time && (!isValidTime(time) || time.sec >= LAST_DATE)) return -EINVAL;
  return isRoot(thread.credentials) ? 0 : refuse(thread, EPERM, "only root may set the clock");
}

function setDate({ clock, subsystems }: Kernel, time: Timespec): number {
  // The machine cannot have booted before 1970.
  if (after(time, -clock.now).sec < 0) return -EINVAL;
  clock.wallTime = time;
  for (const subsystem of subsystems) subsystem.onClockSet?.();
  return 0;
}
