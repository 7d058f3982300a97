// How a thread or a process ends, and is reaped.

import { SA_NOCLDWAIT, SI_KERNEL, SIG_IGN } from "../../abi/sigaction.ts";
import { SIGCHLD, SIGKILL } from "../../abi/signals.ts";
import { ITIMER_REAL } from "../../abi/time.ts";
import { type Death, MAX_DEATHS } from "../report/report.ts";
import { tellParent } from "../signals/send.ts";
import { signalInfo } from "../signals/signal_info.ts";
import { anchorsGroup, hangUpIfOrphaned } from "./job_control.ts";
import type { Process } from "./process.ts";

/** Ends the current thread. The last one takes the process with it. */
export function exitThread(thread: Process, status: number): void {
  if (thread.leader.threads.length === 1) return exit(thread, status);
  leaveMemory(thread);
  endThread(thread);
}

/** Ends the current process with a wait status. It stays a zombie until its parent waits. */
export function exit(caller: Process, status: number): void {
  const { kernel, leader: process } = caller;
  const { parent } = process;
  dismissOtherThreads(caller);
  for (const subsystem of kernel.subsystems) subsystem.onExit?.(process);
  leaveMemory(caller);
  endThread(caller);
  process.state = "zombie";
  process.files.closeAll();
  process.recharge("arguments", 0);
  process.recharge("signals", 0);
  process.timers.set(ITIMER_REAL, 0, 0);
  repayLender(process);

  const loosened = new Set(
    [process, ...process.children].filter(anchorsGroup).map(({ group }) => group),
  );
  for (const child of process.children) {
    child.parent = undefined;
    if (child.state === "zombie") reap(child);
  }
  process.children.clear();
  process.waitableChildren.length = 0;
  for (const group of loosened) hangUpIfOrphaned(kernel, group);

  tellParent(process, status);
  const action = parent?.signals.action(SIGCHLD);
  if (!action || action.handler === SIG_IGN || action.flags & SA_NOCLDWAIT) reap(process);
}

/** Ends the current process by a signal, and keeps the reason for the report. */
export function die(thread: Process, reason: Omit<Death, "pid" | "program">): void {
  const { kernel, pid, image, leader } = thread;
  if (kernel.deaths.length < MAX_DEATHS || leader === kernel.first) {
    const location = thread.diedAt = reason.location ?? thread.location();
    kernel.deaths.push({ pid, program: image.name, ...reason, ...location && { location } });
  }
  exit(thread, reason.signal);
}

/** Forgets a zombie, which frees its pid. */
export function reap(zombie: Process): void {
  const { parent, waitStatus } = zombie;
  zombie.setWaitStatus(undefined);
  // The report may still want it.
  zombie.waitStatus = waitStatus;
  parent?.children.delete(zombie);
  zombie.kernel.processes.delete(zombie.pid);
}

/** Ends every thread of a process but the caller. */
export function dismissOtherThreads(caller: Process): void {
  const { threads } = caller.leader;
  if (threads.length === 1) return;
  for (const thread of threads.filter((other) => other !== caller)) {
    abandonCall(thread);
    leaveMemory(thread);
    endThread(thread);
  }
}

/** Runs a doomed thread's blocked call to its end, so that it takes back whatever it has queued. */
export function abandonCall(thread: Process): void {
  const { call, signals, kernel } = thread;
  if (!call) return;
  signals.post(signalInfo(SIGKILL, SI_KERNEL), signals);
  kernel.scheduler.wake(thread, "interrupted");
  while (!call.handler!.next("interrupted").done);
  thread.call = undefined;
}

/** Takes a thread out of the scheduler and of its process. */
export function endThread(thread: Process): void {
  const { kernel, leader, signals } = thread;
  kernel.scheduler.remove(thread, thread === leader ? "exited" : "zombie");
  leader.threads.splice(leader.threads.indexOf(thread), 1);
  kernel.extraThreads.delete(thread.tid);
  thread.recharge("groups", 0);
  signals.dropOwn();
}

/** Wakes the parent that has waited in `vfork`. */
export function repayLender(process: Process): void {
  if (process.lender) process.kernel.scheduler.wake(process.lender);
  process.lender = undefined;
}

function leaveMemory(thread: Process): void {
  for (const subsystem of thread.kernel.subsystems) subsystem.onThreadEnd?.(thread);
  thread.space.release();
}
