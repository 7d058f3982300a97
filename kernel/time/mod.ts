import type { Syscall } from "../traps/syscall.ts";
import { clockSyscalls } from "./clock_calls.ts";
import { itimerSyscalls } from "./itimer.ts";
import { sleepSyscalls } from "./sleep.ts";
import { usageSyscalls } from "./usage.ts";

/** The calls on clocks and timers. */
export const timeSyscalls: readonly Syscall[] = [
  ...clockSyscalls,
  ...sleepSyscalls,
  ...itimerSyscalls,
  ...usageSyscalls,
];
