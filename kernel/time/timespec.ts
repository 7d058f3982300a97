// Converts between the clock's nanoseconds and a program's `struct timespec`.

import { EINVAL } from "../../abi/errno.ts";
import { TIMESPEC, type Timespec } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { readStruct } from "../../mm/user_copy.ts";
import { SECOND } from "./clock.ts";

/** Nanoseconds as a `timespec`. */
export function toTimespec(nanoseconds: number): Timespec {
  const nsec = nanoseconds % SECOND;
  return { sec: Math.round((nanoseconds - nsec) / SECOND), nsec };
}

/** The nanoseconds from second `origin` to a user's `timespec`, at least 0; or a negated errno. */
export function readDuration(space: AddressSpace, address: number, origin: number = 0): number {
  const time = readStruct(space, address, TIMESPEC);
  if (typeof time === "number") return time;
  const { sec, nsec } = time;
  return sec < 0 || nsec < 0 || nsec >= SECOND
    ? -EINVAL
    : Math.max(0, (sec - origin) * SECOND + nsec);
}
