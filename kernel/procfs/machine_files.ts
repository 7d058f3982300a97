// The files of /proc that describe the whole machine, in Linux's formats.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { PhysicalMemory } from "../../mm/physical_memory.ts";
import type { Kernel } from "../kernel.ts";
import type { ProcFile } from "../module.ts";
import { type Clock, CLOCK_TICK, SECOND, STEP_TIME, ticksOf } from "../time/clock.ts";
import { settingsFile } from "./settings.ts";
import { lines, type Shows, sizeLines } from "./text.ts";

const CPU = [
  "processor\t: 0",
  "hart\t\t: 0",
  "isa\t\t: rv64imafdc_zicond_zicsr_zifencei_zba_zbb_zbs",
  "mmu\t\t: sv39",
  "",
];

/** Those files, by their paths below `/proc`. */
export function machineFiles(kernel: Kernel, shows: Shows): Record<string, ProcFile> {
  return {
    "meminfo": { read: () => meminfo(kernel.memory, shows) },
    "cpuinfo": { read: () => lines(CPU) },
    "swaps": { read: () => swaps(kernel.memory) },
    "stat": { read: () => stat(kernel) },
    "uptime": { read: () => uptime(kernel.clock) },
    "sys/kernel/pid_max": settingsFile(kernel, { pidMax: [301, 2 ** 22] }),
    // Nothing that taints Linux can happen here.
    "sys/kernel/tainted": { read: () => "0\n" },
  };
}

function meminfo({ ram, frames, objectPages, pager }: PhysicalMemory, shows: Shows): string {
  const free = frames.freeCount * PAGE_SIZE;
  const { total = 0, free: freeSlots = 0, cached = 0 } = pager?.slots ?? {};
  // Every file is in memory, so all that is cached is shared memory, and none of it can be dropped.
  const shared = shows("meminfo/Shmem") &&
    { Cached: objectPages * PAGE_SIZE, Shmem: objectPages * PAGE_SIZE };
  return sizeLines({
    MemTotal: ram.frameCount * PAGE_SIZE,
    MemFree: free,
    MemAvailable: free,
    Buffers: 0,
    Cached: 0,
    ...shows("meminfo/SwapCached") && { SwapCached: cached * PAGE_SIZE },
    SwapTotal: total * PAGE_SIZE,
    SwapFree: freeSlots * PAGE_SIZE,
    ...shared,
  });
}

function swaps({ pager }: PhysicalMemory): string {
  const heading = "Filename\t\t\t\tType\t\tSize\t\tUsed\t\tPriority";
  if (!pager) return lines([heading]);
  const { total, free } = pager.slots;
  const [size, used] = [total, total - free].map((slots) => slots * PAGE_SIZE / 1024);
  return lines([heading, `${"swap".padEnd(40)}partition\t${size}\t\t${used}\t\t-2`]);
}

/** All work counts as the user's, and the time that the clock has jumped over as idle. */
function stat({ clock, threads, pidsIssued }: Kernel): string {
  const times = `${ticksOf(clock.steps)} 0 0 ${
    Math.floor(idleTime(clock) / CLOCK_TICK)
  } 0 0 0 0 0 0`;
  return lines([
    `cpu  ${times}`,
    `cpu0 ${times}`,
    `btime ${clock.date - Math.floor(clock.now / SECOND)}`,
    `processes ${pidsIssued}`,
    `procs_running ${[...threads.values()].filter(({ state }) => state === "runnable").length}`,
    "procs_blocked 0",
  ]);
}

function uptime(clock: Clock): string {
  return `${[clock.now, idleTime(clock)].map((time) => (time / SECOND).toFixed(2)).join(" ")}\n`;
}

function idleTime({ now, steps }: Clock): number {
  return now - steps * STEP_TIME;
}
