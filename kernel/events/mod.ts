// Files that exist to be waited for, as a kernel module.

import { KernelPanic } from "../../mm/panic.ts";
import type { Subsystem } from "../module.ts";
import { eventfd2 } from "./eventfd.ts";
import { SignalArrivals, signalfd4 } from "./signalfd.ts";
import type { TimerFile } from "./timer_file.ts";
import { timerfdCreate, timerfdGettime, timerfdSettime } from "./timerfd.ts";

/** Adds `eventfd2`, `signalfd4` and the `timerfd` calls to a kernel. */
export function eventsModule(): Subsystem {
  const arrivals = new SignalArrivals();
  const cancellable = new Set<TimerFile>();
  return {
    syscalls: [
      eventfd2,
      signalfd4(arrivals),
      timerfdCreate(cancellable),
      timerfdSettime,
      timerfdGettime,
    ],
    onSignalPending: (process) => arrivals.announce(process),
    onClockSet: () => cancellable.forEach((timer) => timer.cancel()),
    check(): void {
      for (const { users, number } of cancellable) {
        if (users > 0) continue;
        throw new KernelPanic(`timerfd ${number} is closed, but still hears of the clock`);
      }
    },
  };
}
