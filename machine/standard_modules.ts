import { futexModule } from "../ipc/futex/mod.ts";
import { msgModule } from "../ipc/msg/mod.ts";
import { semModule } from "../ipc/sem/mod.ts";
import { shmModule } from "../ipc/shm/mod.ts";
import { fileSyscalls } from "../kernel/fs/mod.ts";
import { memorySyscalls } from "../kernel/memory/mod.ts";
import type { KernelModule } from "../kernel/module.ts";
import { ppoll } from "../kernel/polling/ppoll.ts";
import { processSyscalls } from "../kernel/process/mod.ts";
import { procfsModule } from "../kernel/procfs/mod.ts";
import { schedulingSyscalls } from "../kernel/scheduling/mod.ts";
import { signalSyscalls } from "../kernel/signals/mod.ts";
import { systemSyscalls } from "../kernel/system/mod.ts";
import { timeSyscalls } from "../kernel/time/mod.ts";
import type { Syscall } from "../kernel/traps/syscall.ts";

/** A subject whose state is the core's own, so that its calls are all there is to add. */
function callsOnly(syscalls: readonly Syscall[]): KernelModule {
  return () => ({ syscalls });
}

/** What every machine's kernel is made of. */
export const MODULES: readonly KernelModule[] = [
  callsOnly([
    ...processSyscalls,
    ...schedulingSyscalls,
    ...signalSyscalls,
    ...timeSyscalls,
    ...memorySyscalls,
    ...fileSyscalls,
    ...systemSyscalls,
  ]),
  callsOnly([ppoll]),
  procfsModule,
  futexModule,
  shmModule,
  semModule,
  msgModule,
];
