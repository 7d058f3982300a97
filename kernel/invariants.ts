// The kernel checks itself: at the end of every run, and on request after every syscall.

import { checkMemory } from "../mm/check_memory.ts";
import type { MemoryObject } from "../mm/memory_object.ts";
import { KernelPanic } from "../mm/panic.ts";
import { checkFiles } from "./fs/check_files.ts";
import type { Kernel } from "./kernel.ts";
import { isInterrupted } from "./scheduling/wait.ts";
import { isTimerSignal, type PendingSignals } from "./signals/pending.ts";

/** Throws `KernelPanic` if memory, the scheduler, signals, files or a subsystem is inconsistent. */
export function checkInvariants(kernel: Kernel): void {
  checkAddressSpaces(kernel);
  checkRunQueue(kernel);
  checkSignals(kernel);
  checkFiles(kernel);
  for (const subsystem of kernel.subsystems) subsystem.check?.();
}

function checkAddressSpaces(kernel: Kernel): void {
  const threads = kernel.living().flatMap(({ threads }) => threads);
  const spaces = Map.groupBy(threads, ({ space }) => space);
  for (const [{ users }, { 0: { pid }, length }] of spaces) {
    if (users !== length) {
      throw new KernelPanic(
        `the address space of pid ${pid} counts ${users} users, but has ${length}`,
      );
    }
  }
  const byPid = new Map([...spaces].map(([space, [{ pid }]]) => [pid, space]));
  checkMemory(kernel.memory, byPid, namedMemory(kernel));
}

/** The memory objects that have a name, once for each name. */
export function namedMemory({ fs, subsystems }: Kernel): MemoryObject[] {
  const owners = [fs, ...subsystems].filter(({ namedMemory }) => namedMemory);
  return owners.flatMap((owner) => [...owner.namedMemory!()]);
}

function checkRunQueue({ scheduler: { ready, current }, threads }: Kernel): void {
  const queued = new Set([...ready, current]);
  for (const thread of threads.values()) {
    if ((thread.state === "runnable") === queued.has(thread)) continue;
    throw new KernelPanic(`pid ${thread.tid} is ${thread.state}, but the run queue disagrees`);
  }
}

function checkSignals({ processes, threads, signalQuota, subsystems }: Kernel): void {
  const count = ({ queue }: PendingSignals): number =>
    queue.length && queue.filter((signal) => !isTimerSignal(signal)).length;
  let queued = 0;
  for (const subsystem of subsystems) queued += subsystem.reservedSignals?.() ?? 0;
  for (const { pending } of processes.values()) queued += count(pending);
  for (const thread of threads.values()) {
    const { tid, signals, wait, state } = thread;
    queued += count(signals.pending);
    if (wait && isInterrupted(thread, wait)) {
      throw new KernelPanic(`pid ${tid} sleeps through a signal`);
    }
    if (state === "stopped" && thread.call) {
      throw new KernelPanic(`pid ${tid} is stopped inside a call`);
    }
  }
  let counted = 0;
  for (const ofUser of signalQuota.counts.values()) counted += ofUser;
  if (counted !== queued) {
    throw new KernelPanic(`${counted} signals are counted, but ${queued} are queued`);
  }
}
