// How a process stops. The thread that takes the signal interrupts the others, so each leaves its
// blocked call before it stops. The last to stop tells the parent.

import { SIGSTOP } from "../../abi/signals.ts";
import { isOrphaned } from "../process/job_control.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { interrupt } from "./routing.ts";
import { tellParent } from "./send.ts";

/** Starts to stop a process, whose current thread has taken a stop signal. */
export function beginStop(process: Process, signal: number): void {
  // Nobody would continue an orphaned group, so only SIGSTOP itself stops one.
  if (signal !== SIGSTOP && isOrphaned(process.kernel, process.group)) return;
  process.stopSignal = signal;
  for (const thread of process.threads) interrupt(thread);
}

/** Stops the current thread, as its part of that. */
export function stopThread(thread: Thread): void {
  thread.kernel.scheduler.suspend(thread, "stopped");
  reportIfStopped(thread.process);
}

/** One thread fewer is running. Tells the parent if that completes a stop. */
export function reportIfStopped(process: Process): void {
  if (process.isStopped) tellParent(process, (process.stopSignal! << 8) | 0x7f);
}
