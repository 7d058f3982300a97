import { futexModule } from "../ipc/futex/mod.ts";
import { msgModule } from "../ipc/msg/mod.ts";
import { semModule } from "../ipc/sem/mod.ts";
import { shmModule } from "../ipc/shm/mod.ts";
import { fileSyscalls } from "../kernel/fs/mod.ts";
import { memorySyscalls } from "../kernel/memory/mod.ts";
import type { KernelModule } from "../kernel/module.ts";
import { ppoll } from "../kernel/polling/ppoll.ts";
import { processSyscalls } from "../kernel/process/mod.ts";
import { MEMINFO } from "../kernel/procfs/process_files.ts";
import { schedulingSyscalls } from "../kernel/scheduling/mod.ts";
import { signalSyscalls } from "../kernel/signals/mod.ts";
import { systemSyscalls } from "../kernel/system/mod.ts";
import { timeSyscalls } from "../kernel/time/mod.ts";

/** What every machine's kernel is made of. */
export const MODULES: readonly KernelModule[] = [
  () => ({
    syscalls: [
      ...processSyscalls,
      ...schedulingSyscalls,
      ...signalSyscalls,
      ...timeSyscalls,
      ...memorySyscalls,
      ...fileSyscalls,
      ...systemSyscalls,
      ppoll,
    ],
    procFiles: () => ({ meminfo: MEMINFO }),
  }),
  futexModule,
  shmModule,
  semModule,
  msgModule,
];
