// POSIX timers and the setting of the wall clock, as a kernel module.

import { SI_TIMER } from "../../abi/sigaction.ts";
import type { Kernel } from "../kernel.ts";
import type { Subsystem } from "../module.ts";
import type { Process } from "../process/process.ts";
import { recheckSignals } from "../signals/routing.ts";
import { timerCalls } from "./timer_calls.ts";
import { timerCreate } from "./timer_create.ts";
import { TimerTable } from "./timer_table.ts";
import { wallClockCalls } from "./wall_clock.ts";

/** Adds the `timer_` calls, `clock_settime`, `settimeofday` and `gettimeofday` to a kernel. */
export function timersModule(kernel: Kernel): Subsystem {
  const table = new TimerTable(kernel);
  return {
    syscalls: [timerCreate(table), ...timerCalls(table), ...wallClockCalls({})],
    onSignalUnignored(process: Process, signal: number): void {
      for (const timer of table.of(process)) {
        if (timer.isIgnored && timer.info.signo === signal) timer.send();
      }
    },
    onExec(process: Process): void {
      table.deleteAll(process);
      // The new program has no handlers for the old one's timers.
      for (const pending of [process.pending, process.leader.signals.pending]) {
        pending.discardSentBy(SI_TIMER);
      }
      recheckSignals(process.leader);
    },
    onExit: (process) => table.forget(process),
    reservedSignals: () => table.charged.size,
    check: () => table.check(),
  };
}
