// The calls that every kernel has. Modules add the rest.

import type { Syscall } from "../syscall.ts";
import { attributeSyscalls } from "./attributes.ts";
import { clone } from "./clone.ts";
import { descriptorSyscalls } from "./descriptors.ts";
import { execve } from "./execve.ts";
import { folderSyscalls } from "./folders.ts";
import { groupSyscalls } from "./groups.ts";
import { identitySyscalls } from "./identity.ts";
import { itimerSyscalls } from "./itimer.ts";
import { killSyscalls } from "./kill.ts";
import { memorySyscalls } from "./memory.ts";
import { mmap } from "./mmap.ts";
import { ppoll } from "./ppoll.ts";
import { prlimit64 } from "./prlimit64.ts";
import { processSyscalls } from "./process.ts";
import { readWriteSyscalls } from "./read_write.ts";
import { signalSyscalls } from "./signal.ts";
import { signalWaitSyscalls } from "./signal_wait.ts";
import { systemSyscalls } from "./system.ts";
import { timeSyscalls } from "./time.ts";
import { wait4 } from "./wait4.ts";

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
