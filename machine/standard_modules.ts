import { futexModule } from "../ipc/futex/mod.ts";
import { mqueueModule } from "../ipc/mqueue/mod.ts";
import { msgModule } from "../ipc/msg/mod.ts";
import { posixNamesModule } from "../ipc/posix_names.ts";
import { semModule } from "../ipc/sem/mod.ts";
import { shmModule } from "../ipc/shm/mod.ts";
import { socketModule } from "../ipc/socket/mod.ts";
import { devicesModule } from "../kernel/devices/mod.ts";
import { eventsModule } from "../kernel/events/mod.ts";
import { filesModule } from "../kernel/fs/mod.ts";
import { locksModule } from "../kernel/locks/mod.ts";
import { memfdModule } from "../kernel/memfd/mod.ts";
import { membarrierModule } from "../kernel/memory/membarrier.ts";
import { memorySyscalls } from "../kernel/memory/mod.ts";
import type { KernelModule } from "../kernel/module.ts";
import { pollingModule } from "../kernel/polling/mod.ts";
import { prctlModule } from "../kernel/prctl/mod.ts";
import { priorityModule } from "../kernel/priority/mod.ts";
import { processSyscalls } from "../kernel/process/mod.ts";
import { procfsModule } from "../kernel/procfs/mod.ts";
import { remapModule } from "../kernel/remap/mod.ts";
import { residencyModule } from "../kernel/residency/mod.ts";
import { schedulingSyscalls } from "../kernel/scheduling/mod.ts";
import { signalSyscalls } from "../kernel/signals/mod.ts";
import { statisticsModule } from "../kernel/statistics/mod.ts";
import { systemSyscalls } from "../kernel/system/mod.ts";
import { consoleModule, type HostConsole } from "../kernel/terminal/mod.ts";
import { timeSyscalls } from "../kernel/time/mod.ts";
import { timersModule } from "../kernel/timers/mod.ts";
import type { Syscall } from "../kernel/traps/syscall.ts";
import type { Differences } from "./older_versions/mod.ts";

/** The calls of the core. A kernel can be built without any of the others. */
export const CORE_SYSCALLS: readonly Syscall[] = [
  ...processSyscalls,
  ...schedulingSyscalls,
  ...signalSyscalls,
  ...timeSyscalls,
  ...memorySyscalls,
];

/** What every machine's kernel is made of. */
export function standardModules(
  host: HostConsole,
  { procShows, missingModules = [], module, hasOnlyTimeInUsage }: Differences = {},
): KernelModule[] {
  return [
    callsOnly(CORE_SYSCALLS),
    filesModule,
    callsOnly(systemSyscalls),
    pollingModule,
    procfsModule(procShows),
    consoleModule(host),
    futexModule,
    shmModule,
    semModule,
    msgModule,
    devicesModule,
    locksModule,
    memfdModule,
    mqueueModule,
    posixNamesModule,
    socketModule,
    eventsModule,
    timersModule,
    prctlModule,
    priorityModule,
    residencyModule,
    remapModule,
    membarrierModule,
    statisticsModule(!hasOnlyTimeInUsage),
    ...module ? [module] : [],
  ].filter((module) => !missingModules.includes(module));
}

/** A module with no state of its own. */
function callsOnly(syscalls: readonly Syscall[]): KernelModule {
  return () => ({ syscalls });
}
