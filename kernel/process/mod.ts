// The calls on processes and threads. The few that only name or end one are declared here.

import { address, int } from "../traps/arguments.ts";
import { defineSyscall, NO_RETURN, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { clone } from "./clone.ts";
import { execve, execveat } from "./execve.ts";
import { exit, exitThread } from "./exit.ts";
import { groupSyscalls } from "./groups.ts";
import { identitySyscalls } from "./identity.ts";
import { limitSyscalls } from "./limit_calls.ts";
import { INIT_PID } from "./process.ts";
import { taskName } from "./touches.ts";
import { wait4, waitid } from "./wait.ts";

/** Every call of this folder. */
export const processSyscalls: readonly Syscall[] = [
  ...([["exit", exitThread], ["exit_group", exit]] as const).map(([name, end]) =>
    defineSyscall({
      name,
      args: [int("status")],
      touches: touchesNothing,
      handler(thread, status): number {
        // A fatal signal that was injected at this very call has decided the status already.
        if (!thread.signals.killedBy) end(thread, (status & 0xff) << 8);
        return NO_RETURN;
      },
    })
  ),
  defineSyscall({ name: "getpid", args: [], touches: touchesNothing, handler: ({ pid }) => pid }),
  defineSyscall({ name: "gettid", args: [], touches: touchesNothing, handler: ({ tid }) => tid }),
  defineSyscall({
    name: "getppid",
    args: [],
    touches: (footprint, _values, { pid }) => footprint.reads(taskName(pid)),
    handler: ({ process }) => process.parent?.pid ?? INIT_PID,
  }),
  defineSyscall({
    name: "set_tid_address",
    args: [address("word")],
    touches: touchesNothing,
    handler(thread, word): number {
      thread.tidAddress = word;
      return thread.tid;
    },
  }),
  clone,
  execve,
  execveat,
  wait4,
  waitid,
  ...groupSyscalls,
  ...identitySyscalls,
  ...limitSyscalls,
];
