// The kernel checks itself: at the end of every run, and on request after every syscall.

import { checkMemory } from "../mm/check_memory.ts";
import { KernelPanic } from "../mm/panic.ts";
import type { Kernel } from "./kernel.ts";

/** Throws `KernelPanic` if memory, the scheduler, the files or any subsystem is inconsistent. */
export function checkInvariants(kernel: Kernel): void {
  const threads = kernel.living().flatMap(({ threads }) => threads);
  const spaces = Map.groupBy(threads, ({ space }) => space);
  for (const [{ users }, { 0: { pid }, length }] of spaces) {
    if (users !== length) {
      throw new KernelPanic(
        `the address space of pid ${pid} counts ${users} users, but has ${length}`,
      );
    }
  }
  const named = [kernel.fs, ...kernel.subsystems].flatMap((
    owner,
  ) => [...owner.namedMemory?.() ?? []]);
  checkMemory(kernel.memory, new Map([...spaces].map(([space, [{ pid }]]) => [pid, space])), named);

  const { ready, current } = kernel.scheduler;
  const queued = new Set([...ready, current]);
  for (const process of [...kernel.processes.values(), ...kernel.extraThreads.values()]) {
    if ((process.state === "runnable") === queued.has(process)) continue;
    throw new KernelPanic(`pid ${process.tid} is ${process.state}, but the run queue disagrees`);
  }
  kernel.fs.check();
  for (const subsystem of kernel.subsystems) subsystem.check?.();
}
