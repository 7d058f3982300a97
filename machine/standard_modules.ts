// The calls that every kernel has. Modules add the rest.

import { attributeSyscalls } from "../kernel/fs/attributes.ts";
import { descriptorSyscalls } from "../kernel/fs/descriptors.ts";
import { folderSyscalls } from "../kernel/fs/folders.ts";
import { readWriteSyscalls } from "../kernel/fs/read_write.ts";
import { memorySyscalls } from "../kernel/memory/mappings.ts";
import { mmap } from "../kernel/memory/mmap.ts";
import { ppoll } from "../kernel/polling/ppoll.ts";
import { clone } from "../kernel/process/clone.ts";
import { execve } from "../kernel/process/execve.ts";
import { groupSyscalls } from "../kernel/process/groups.ts";
import { identitySyscalls } from "../kernel/process/identity.ts";
import { processSyscalls } from "../kernel/process/mod.ts";
import { prlimit64 } from "../kernel/process/prlimit64.ts";
import { wait4 } from "../kernel/process/wait4.ts";
import { killSyscalls } from "../kernel/signals/kill.ts";
import { signalSyscalls } from "../kernel/signals/sigaction.ts";
import { signalWaitSyscalls } from "../kernel/signals/sigwait.ts";
import { systemSyscalls } from "../kernel/system/mod.ts";
import { timeSyscalls } from "../kernel/time/clock_calls.ts";
import { itimerSyscalls } from "../kernel/time/itimer.ts";
import type { Syscall } from "../kernel/traps/syscall.ts";

/** The core of the syscall table. */
export const coreSyscalls: readonly Syscall[] = [
  mmap,
  ...memorySyscalls,
  ...processSyscalls,
  clone,
  execve,
  wait4,
  ...groupSyscalls,
  ...identitySyscalls,
  prlimit64,
  ...killSyscalls,
  ...signalSyscalls,
  ...signalWaitSyscalls,
  ...systemSyscalls,
  ...timeSyscalls,
  ...itimerSyscalls,
  ...descriptorSyscalls,
  ...readWriteSyscalls,
  ...folderSyscalls,
  ...attributeSyscalls,
  ppoll,
];
