// The calls that make, set and look at a `timerfd`.

import { EBADF, EINVAL, EMFILE, ENFILE, ENOMEM, EPERM } from "../../abi/errno.ts";
import { nameOf } from "../../abi/names.ts";
import {
  TFD_CLOEXEC,
  TFD_NONBLOCK,
  TFD_TIMER_ABSTIME,
  TFD_TIMER_CANCEL_ON_SET,
} from "../../abi/poll.ts";
import { ITIMERSPEC } from "../../abi/structs.ts";
import { CLOCK_BOOTTIME, CLOCK_MONOTONIC, CLOCK_REALTIME } from "../../abi/time.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { openAnonymous } from "../fs/anonymous_inode.ts";
import type { FileTable } from "../fs/file_table.ts";
import { touchesFile } from "../fs/touches.ts";
import { ALARM_CLOCKS, CLOCK } from "../time/clock_ids.ts";
import { isValidTime, toDeadline, toNanoseconds, toTimespec } from "../time/timespec.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { TimerFile } from "./timer_file.ts";

const CLOCKS: readonly number[] = [CLOCK_REALTIME, CLOCK_MONOTONIC, CLOCK_BOOTTIME];

/** Makes a timer that is not set, and returns its descriptor. */
export function timerfdCreate(cancellable: Set<TimerFile>): Syscall {
  return defineSyscall({
    name: "timerfd_create",
    args: [CLOCK, arg.flags("flags", { TFD_NONBLOCK, TFD_CLOEXEC })],
    transientErrors: [EMFILE, ENFILE, ENOMEM],
    unsupported: "The `_ALARM` clocks: `EPERM`.",
    touches: touchesNothing,
    handler(thread, clock, flags): number {
      if (flags & ~(TFD_NONBLOCK | TFD_CLOEXEC)) return -EINVAL;
      if (Object.values(ALARM_CLOCKS).includes(clock)) {
        return lack(thread, EPERM, nameOf(ALARM_CLOCKS, clock));
      }
      if (!CLOCKS.includes(clock)) return -EINVAL;
      return openAnonymous(
        thread,
        "timerfd",
        flags,
        (attributes) => new TimerFile(thread.kernel, cancellable, attributes, clock),
      );
    },
  });
}

/** Starts a timer, or with a time of 0 stops it. */
export const timerfdSettime: Syscall = defineSyscall({
  name: "timerfd_settime",
  args: [
    arg.int("descriptor"),
    arg.flags("flags", { TFD_TIMER_ABSTIME, TFD_TIMER_CANCEL_ON_SET }),
    arg.address("setting"),
    arg.address("old"),
  ],
  touches: touchesFile("write"),
  handler({ kernel, space, files }, descriptor, flags, address, oldAddress): number {
    const setting = readStruct(space, address, ITIMERSPEC);
    if (typeof setting === "number") return setting;
    const { sec, nsec, intervalSec, intervalNsec } = setting;
    if (flags & ~(TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET)) return -EINVAL;
    if (!isValidTime(setting) || !isValidTime({ sec: intervalSec, nsec: intervalNsec })) {
      return -EINVAL;
    }
    const timer = timerAt(files, descriptor);
    if (typeof timer === "number") return timer;

    const old = encodeSetting(timer);
    const deadline = flags & TFD_TIMER_ABSTIME
      ? toDeadline(timer.clockId, { sec, nsec })
      : kernel.clock.now + toNanoseconds(sec, nsec);
    const error = timer.set(
      sec === 0 && nsec === 0 ? undefined : deadline,
      toNanoseconds(intervalSec, intervalNsec),
      (flags & TFD_TIMER_CANCEL_ON_SET) !== 0 && typeof deadline !== "number",
    );
    return error || (oldAddress && copyOut(space, oldAddress, old));
  },
});

/** Gives the time until a timer expires, and its period. */
export const timerfdGettime: Syscall = defineSyscall({
  name: "timerfd_gettime",
  args: [arg.int("descriptor"), arg.address("setting")],
  touches: touchesFile("write"),
  handler({ space, files }, descriptor, address): number {
    const timer = timerAt(files, descriptor);
    return typeof timer === "number" ? timer : copyOut(space, address, encodeSetting(timer));
  },
});

function timerAt(files: FileTable, descriptor: number): TimerFile | number {
  const inode = files.file(descriptor)?.inode;
  return inode instanceof TimerFile ? inode : inode ? -EINVAL : -EBADF;
}

function encodeSetting(timer: TimerFile): Uint8Array {
  const { value, interval } = timer.setting();
  const { sec: intervalSec, nsec: intervalNsec } = toTimespec(interval);
  return ITIMERSPEC.encode({ ...toTimespec(value), intervalSec, intervalNsec });
}
