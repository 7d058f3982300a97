import type { Syscall } from "../traps/syscall.ts";
import { killSyscalls } from "./kill.ts";
import { sigactionSyscalls } from "./sigaction.ts";
import { sigqueueSyscalls } from "./sigqueue.ts";
import { signalWaitSyscalls } from "./sigwait.ts";

/** The calls that send, handle and wait for signals. */
export const signalSyscalls: readonly Syscall[] = [
  ...killSyscalls,
  ...sigqueueSyscalls,
  ...sigactionSyscalls,
  ...signalWaitSyscalls,
];
