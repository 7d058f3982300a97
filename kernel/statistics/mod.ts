// Statistics, as a kernel module: for the report, for `getrusage`, and for `/proc/vmstat`.

import type { PhysicalMemory } from "../../mm/physical_memory.ts";
import type { KernelModule } from "../module.ts";
import type { Figures } from "../report/statistics.ts";
import { Accounts } from "./accounts.ts";

/** @param fillsUsage Whether `struct rusage` has its counts. */
export function statisticsModule(fillsUsage: boolean = true): KernelModule {
  return (kernel) => {
    const accounts = new Accounts(kernel);
    return {
      syscalls: [],
      procFiles: () => ({ vmstat: { read: () => vmstat(kernel.memory, accounts.figures()) } }),
      onSpawn: (process) => accounts.open(process),
      onFork: (_parent, child) => accounts.open(child),
      onLeaveMemory: (thread) => accounts.notePeak(thread),
      onThreadExit: (thread) => accounts.endThread(thread),
      onReap: (zombie, waiter) => accounts.close(zombie, waiter),
      usage: fillsUsage ? (thread, whose) => accounts.totalOf(thread, whose).usage() : undefined,
      statistics: () => accounts.statistics(),
    };
  };
}

/** Those of Linux's lines that mean something here. */
function vmstat({ frames, objectPages, pager }: PhysicalMemory, figures: Figures): string {
  return Object.entries({
    nr_free_pages: frames.freeCount,
    nr_shmem: objectPages,
    nr_swapcached: pager?.slots.cached ?? 0,
    pswpin: figures.swapIns,
    pswpout: figures.swapOuts,
    pgfault: figures.pageFaults,
    pgmajfault: figures.majorFaults,
    pgsteal_direct: figures.evictions,
  }).map(([name, count]) => `${name} ${count}\n`).join("");
}
