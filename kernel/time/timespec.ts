// Converts between the clock's nanoseconds and a program's `struct timespec`.

import { EINVAL } from "../../abi/errno.ts";
import { TIMESPEC, type Timespec } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { readStruct } from "../../mm/user_copy.ts";
import { BOOT_DATE, END_OF_TIME, SECOND } from "./clock.ts";

/** Nanoseconds as a `timespec`. */
export function toTimespec(nanoseconds: number): Timespec {
  const nsec = nanoseconds % SECOND;
  return { sec: Math.round((nanoseconds - nsec) / SECOND), nsec };
}

/** A time since boot as a `timespec` since 1970. */
export function toDate(nanoseconds: number): Timespec {
  const { sec, nsec } = toTimespec(nanoseconds);
  return { sec: sec + BOOT_DATE, nsec };
}

/** The nanoseconds from second `origin` to a user's `timespec`; or a negated errno. */
export function readDuration(space: AddressSpace, address: number, origin: number = 0): number {
  const time = readStruct(space, address, TIMESPEC);
  if (typeof time === "number") return time;
  const { sec, nsec } = time;
  return sec < 0 || nsec < 0 || nsec >= SECOND ? -EINVAL : toNanoseconds(sec - origin, nsec);
}

/** A time in nanoseconds, clamped between boot and the end of time. */
export function toNanoseconds(sec: number, nsec: number): number {
  return Math.max(0, Math.min(sec * SECOND + nsec, END_OF_TIME));
}
