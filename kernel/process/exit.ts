// How a thread or a process ends, and is reaped.

import { SA_NOCLDWAIT, SI_KERNEL, SIG_IGN } from "../../abi/sigaction.ts";
import { SIGCHLD, SIGKILL } from "../../abi/signals.ts";
import { ITIMER_REAL } from "../../abi/time.ts";
import { layoutName } from "../memory/touches.ts";
import { type Death, MAX_DEATHS } from "../report/report.ts";
import { unflushedBy } from "../report/unflushed.ts";
import { handOverSignals, killThread } from "../signals/routing.ts";
import { tellParent } from "../signals/send.ts";
import { signalInfo } from "../signals/signal_info.ts";
import { ALL_SIGNALS } from "../signals/signal_sets.ts";
import { reportIfStopped } from "../signals/stop.ts";
import { touchSignals } from "../signals/touches.ts";
import { anchorsGroup, hangUpIfOrphaned } from "./job_control.ts";
import type { Process } from "./process.ts";
import type { Thread } from "./thread.ts";
import { taskName, threadsName } from "./touches.ts";

/** Ends the current thread. The last one takes the process with it. */
export function exitThread(thread: Thread, status: number): void {
  if (thread.process.threads.length === 1) return exit(thread, status);
  if (thread.signals.isSignalled) handOverSignals(thread, ~thread.signals.mask);
  endThread(thread);
  if (thread === thread.process.leader) releaseVforkParent(thread.process);
  reportIfStopped(thread.process);
}

/** Ends the current process with a wait status. It stays a zombie until its parent waits. */
export function exit(caller: Thread, status: number): void {
  const { kernel, process } = caller;
  endOtherThreads(caller);
  kernel.footprint?.writes(taskName(process.pid), 0);
  for (const subsystem of kernel.subsystems) subsystem.onExit?.(process);
  endThread(caller);
  process.image.file?.release();
  kernel.memory.refund(process.argumentsCharge);
  process.pending.discard(ALL_SIGNALS);
  process.cancelStop();
  process.timers.set(ITIMER_REAL, 0, 0);
  releaseVforkParent(process);
  orphanChildren(process);

  announceEnd(process, status);
}

/**
 * Ends the current process by a signal, and keeps the reason for the report.
 *
 * @param taker The thread that the signal was for, whose line the report names.
 */
export function die(
  thread: Thread,
  reason: Omit<Death, "pid" | "program">,
  taker: Thread = thread,
): void {
  const { kernel, pid, process } = thread;
  if (kernel.deaths.length < MAX_DEATHS || process === kernel.first) {
    const location = thread.diedAt = reason.location ?? taker.location();
    const callStack = taker.hasEnded ? undefined : taker.context.callStack?.();
    kernel.deaths.push({
      pid,
      program: process.image.name,
      ...reason,
      ...location && { location },
      ...callStack?.length && { callStack },
      ...unflushedBy(thread),
    });
  }
  exit(thread, reason.signal);
}

/** Forgets a zombie, which frees its pid. `waiter` is its parent, if that has waited for it. */
export function reap(zombie: Process, waiter?: Process): void {
  const { kernel, pid, parent, waitStatus } = zombie;
  for (const subsystem of kernel.subsystems) subsystem.onReap?.(zombie, waiter);
  zombie.setWaitStatus(undefined);
  // The report may still want it.
  zombie.waitStatus = waitStatus;
  parent?.children.delete(zombie);
  kernel.processes.delete(pid);
  kernel.threads.delete(pid);
}

/** Ends every thread of a process but the caller. */
export function endOtherThreads(caller: Thread): void {
  const { kernel, process, space, files } = caller;
  const { threads } = process;
  touchSignals(process);
  // Other processes may share these, and the last to leave takes them apart.
  kernel.footprint?.writes(layoutName(space));
  kernel.footprint?.writes(files.descriptors.name);
  for (const thread of threads.filter((other) => other !== caller)) {
    abandonCall(thread);
    endThread(thread);
  }
  kernel.tracer?.acquire(caller, process);
}

/** Runs a doomed thread's blocked call to its end, so that it takes back whatever it has queued. */
export function abandonCall(thread: Thread): void {
  const { call } = thread;
  if (!call) return;
  call.declare();
  killThread(thread, { info: signalInfo(SIGKILL, SI_KERNEL), taker: thread });
  while (!call.handler!.next("interrupted").done);
  call.end();
}

/** Drops a thread's use of its address space. */
export function leaveMemory(thread: Thread): void {
  if (thread.space.hasHadThreads && !thread.process.vforkCaller) {
    thread.space.unjoined.add(thread.tidAddress);
  }
  for (const subsystem of thread.kernel.subsystems) subsystem.onLeaveMemory?.(thread);
  // For the parent that waits for the process, in `wait4` or in `vfork`.
  thread.kernel.tracer?.release(thread, thread.process);
  thread.space.release();
}

/** Takes a thread out of the scheduler and of its process. A leader keeps its id until `reap`. */
export function removeThread(thread: Thread): void {
  const { kernel, process } = thread;
  kernel.footprint?.writes(taskName(thread.tid), 0);
  kernel.footprint?.addsTo(threadsName(process));
  kernel.scheduler.remove(thread);
  process.threads.splice(process.threads.indexOf(thread), 1);
  if (thread !== process.leader) kernel.threads.delete(thread.tid);
}

/** Wakes the parent that has waited in `vfork`. */
export function releaseVforkParent(process: Process): void {
  if (process.vforkCaller) process.kernel.scheduler.wake(process.vforkCaller);
  process.vforkCaller = undefined;
}

/** Tells a zombie's parent of it. It is reaped at once if that is init, or wants no zombies. */
function announceEnd(zombie: Process, status: number): void {
  tellParent(zombie, status);
  const action = zombie.parent?.actions.of(SIGCHLD);
  const isUnwanted = !action || action.handler === SIG_IGN || action.flags & SA_NOCLDWAIT;
  if (!isUnwanted || (action && zombie.endSignal !== SIGCHLD)) return;
  // Such a parent learns of the end when a wait finds no child left.
  const { kernel, parent } = zombie;
  if (parent) kernel.tracer?.release(kernel.running!, parent.children);
  reap(zombie);
}

function endThread(thread: Thread): void {
  for (const subsystem of thread.kernel.subsystems) subsystem.onThreadExit?.(thread);
  leaveMemory(thread);
  thread.kernel.memory.refund(thread.groupsCharge);
  thread.signals.pending.discard(ALL_SIGNALS);
  removeThread(thread);
  thread.files.destroy();
}

/** Gives an ending process's children to a subreaper, or to init. That may leave some groups with no anchor. */
function orphanChildren(process: Process): void {
  const loosened = new Set(
    [process, ...process.children].filter(anchorsGroup).map(({ group }) => group),
  );
  let adopter: Process | undefined;
  if (process.children.size > 0) {
    for (const subsystem of process.kernel.subsystems) adopter ??= subsystem.adopterFor?.(process);
  }
  for (const child of process.children) {
    // Before this, a wait by the adopter would have failed at once.
    process.kernel.footprint?.writes(taskName(child.pid));
    child.parent = adopter;
    child.forkedBy = adopter?.threads[0];
    child.exitSignal = SIGCHLD;
    adopter?.children.add(child);
    if (child.isZombie) announceEnd(child, child.waitStatus!);
    else child.setWaitStatus(child.waitStatus);
  }
  process.children.clear();
  process.waitableChildren.length = 0;
  for (const group of loosened) hangUpIfOrphaned(process.kernel, group);
}
