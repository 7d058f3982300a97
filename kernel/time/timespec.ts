// Converts between the clock's nanoseconds and a program's `struct timespec`.

import { EINVAL } from "../../abi/errno.ts";
import { TIMESPEC, type Timespec } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { readStruct } from "../../mm/user_copy.ts";
import { END_OF_TIME, SECOND } from "./clock.ts";
import { showsDate } from "./clock_ids.ts";
import type { Deadline } from "./timer_heap.ts";

/** Nanoseconds as a `timespec`. */
export function toTimespec(nanoseconds: number): Timespec {
  const nsec = nanoseconds % SECOND;
  return { sec: Math.round((nanoseconds - nsec) / SECOND), nsec };
}

/** A user's `timespec` in nanoseconds; or a negated errno. */
export function readDuration(space: AddressSpace, address: number): number {
  const time = readTime(space, address);
  return typeof time === "number" ? time : toNanoseconds(time.sec, time.nsec);
}

/** A user's `timespec` if it is valid, or else a negated errno. As a `Deadline`, it is a date. */
export function readTime(space: AddressSpace, address: number): Timespec | number {
  const time = readStruct(space, address, TIMESPEC);
  return typeof time === "number" || isValidTime(time) ? time : -EINVAL;
}

/** Whether a `timespec` is not negative, and has less than a second of nanoseconds. */
export function isValidTime({ sec, nsec }: Timespec): boolean {
  return sec >= 0 && nsec >= 0 && nsec < SECOND;
}

/** The moment at which a clock will show `time`. */
export function toDeadline(clock: number, time: Timespec): Deadline {
  return showsDate(clock) ? time : toNanoseconds(time.sec, time.nsec);
}

/** A time in nanoseconds, clamped between boot and the end of time. */
export function toNanoseconds(sec: number, nsec: number): number {
  return Math.max(0, Math.min(sec * SECOND + nsec, END_OF_TIME));
}
