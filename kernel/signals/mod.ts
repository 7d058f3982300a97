import type { Syscall } from "../traps/syscall.ts";
import { killSyscalls } from "./kill.ts";
import { sigactionSyscalls } from "./sigaction.ts";
import { signalWaitSyscalls } from "./sigwait.ts";

/** The calls that send, handle and wait for signals. */
export const signalSyscalls: readonly Syscall[] = [
  ...killSyscalls,
  ...sigactionSyscalls,
  ...signalWaitSyscalls,
];
