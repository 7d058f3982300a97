// How a process stops. The thread that takes the signal interrupts the others, so each leaves its
// blocked call before it stops. The last to stop tells the parent.

import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { STOPS } from "../process/touches.ts";
import { interrupt } from "./routing.ts";
import { tellParent } from "./send.ts";
import { touchSignals } from "./touches.ts";

/** Starts to stop a process, whose current thread has taken a stop signal. */
export function beginStop(process: Process, signal: number): void {
  process.stopSignal = signal;
  for (const thread of process.threads) interrupt(thread);
}

/** Stops the current thread, as its part of that. */
export function stopThread(thread: Thread): void {
  // Signals that come meanwhile wake nobody, so it must look for them when it goes on.
  thread.signals.isSignalled = true;
  touchSignals(thread.process);
  thread.kernel.tracer?.release(thread, thread.process);
  thread.kernel.scheduler.suspend(thread, "stopped");
  reportIfStopped(thread.process);
}

/** One thread fewer is running. Tells the parent if that completes a stop. */
export function reportIfStopped(process: Process): void {
  if (process.stopSignal === undefined || process.isStopped) return;
  if (process.threads.every(({ state }) => state === "stopped")) completeStop(process);
}

/** Marks a stop as complete, and tells the parent. */
export function completeStop(process: Process): void {
  process.kernel.footprint?.addsTo(STOPS);
  process.isStopped = true;
  tellParent(process, (process.stopSignal! << 8) | 0x7f);
}
