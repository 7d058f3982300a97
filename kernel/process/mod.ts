// The calls that name and end processes and threads.

import { address, int } from "../traps/arguments.ts";
import { defineSyscall, NO_RETURN, type Syscall } from "../traps/syscall.ts";
import { clone } from "./clone.ts";
import { execve } from "./execve.ts";
import { exit, exitThread } from "./exit.ts";
import { groupSyscalls } from "./groups.ts";
import { identitySyscalls } from "./identity.ts";
import { prlimit64 } from "./prlimit64.ts";
import { INIT_PID } from "./process.ts";
import { wait4 } from "./wait4.ts";

/** Those, and the calls of the files beside this one. */
export const processSyscalls: readonly Syscall[] = [
  ...([["exit", exitThread], ["exit_group", exit]] as const).map(([name, end]) =>
    defineSyscall({
      name,
      args: [int("status")],
      handler(process, status): number {
        end(process, (status & 0xff) << 8);
        return NO_RETURN;
      },
    })
  ),
  defineSyscall({ name: "getpid", args: [], handler: ({ pid }) => pid }),
  defineSyscall({ name: "gettid", args: [], handler: ({ tid }) => tid }),
  defineSyscall({
    name: "getppid",
    args: [],
    handler: ({ leader }) => leader.parent?.pid ?? INIT_PID,
  }),
  defineSyscall({
    name: "set_tid_address",
    args: [address("word")],
    handler(thread, word): number {
      thread.tidAddress = word;
      return thread.tid;
    },
  }),
  clone,
  execve,
  wait4,
  ...groupSyscalls,
  ...identitySyscalls,
  prlimit64,
];
