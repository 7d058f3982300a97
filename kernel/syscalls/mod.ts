// The calls that every kernel has. Modules add the rest.

import type { Syscall } from "../syscall.ts";
import { consoleSyscalls } from "./console.ts";
import { execve } from "./execve.ts";
import { identitySyscalls } from "./identity.ts";
import { memorySyscalls } from "./memory.ts";
import { prlimit64 } from "./prlimit64.ts";
import { processSyscalls } from "./process.ts";
import { signalSyscalls } from "./signal.ts";
import { timeSyscalls } from "./time.ts";
import { wait4 } from "./wait4.ts";

/** The core of the syscall table. */
export const coreSyscalls: readonly Syscall[] = [
  ...memorySyscalls,
  ...processSyscalls,
  execve,
  wait4,
  ...identitySyscalls,
  prlimit64,
  ...signalSyscalls,
  ...timeSyscalls,
  ...consoleSyscalls,
];
