// The calls on a timer that exists.

import { EINVAL, ENOMEM, ESRCH } from "../../abi/errno.ts";
import { ITIMERSPEC } from "../../abi/structs.ts";
import { TIMER_ABSTIME } from "../../abi/time.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { touchTimers } from "../time/interval_timers.ts";
import { isValidTime } from "../time/timespec.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import type { Setting } from "./posix_timer.ts";
import { joinTime, splitTime } from "./time_base.ts";
import type { TimerTable } from "./timer_table.ts";

const ID = arg.int("timer");

/** `timer_settime`, `timer_gettime`, `timer_getoverrun` and `timer_delete`. */
export function timerCalls(table: TimerTable): Syscall[] {
  return [
    defineSyscall({
      name: "timer_settime",
      args: [ID, arg.flags("flags", { TIMER_ABSTIME }), arg.address("setting"), arg.address("old")],
      touches: touchTimers,
      handler({ space, process }, id, flags, address, old): number {
        const setting = address === 0 ? -EINVAL : readSetting(space, address);
        if (typeof setting === "number") return setting;
        const timer = table.find(process, id);
        if (!timer) return -EINVAL;
        if (!timer.spec.base.exists()) return -ESRCH;
        // A bad pointer does not stop the change, as in Linux; a lack of RAM does.
        const error = old && writeSetting(space, old, timer.get());
        if (error !== -ENOMEM) timer.set(setting, (flags & TIMER_ABSTIME) !== 0);
        return error;
      },
    }),
    defineSyscall({
      name: "timer_gettime",
      args: [ID, arg.address("setting")],
      touches: touchTimers,
      handler({ space, process }, id, address): number {
        const timer = table.find(process, id);
        return timer ? writeSetting(space, address, timer.get()) : -EINVAL;
      },
    }),
    defineSyscall({
      name: "timer_getoverrun",
      args: [ID],
      touches: touchTimers,
      handler: ({ process }, id) => table.find(process, id)?.lastOverrun ?? -EINVAL,
    }),
    defineSyscall({
      name: "timer_delete",
      args: [ID],
      touches: touchTimers,
      handler: ({ process }, id) => table.delete(process, id) ? 0 : -EINVAL,
    }),
  ];
}

function readSetting(space: AddressSpace, address: number): Setting | number {
  const value = readStruct(space, address, ITIMERSPEC);
  if (typeof value === "number") return value;
  const interval = { sec: value.intervalSec, nsec: value.intervalNsec };
  if (!isValidTime(value) || !isValidTime(interval)) return -EINVAL;
  return { value: joinTime(value), interval: joinTime(interval) };
}

function writeSetting(space: AddressSpace, address: number, setting: Setting): number {
  const { sec: intervalSec, nsec: intervalNsec } = splitTime(setting.interval);
  const bytes = ITIMERSPEC.encode({ ...splitTime(setting.value), intervalSec, intervalNsec });
  return copyOut(space, address, bytes);
}
