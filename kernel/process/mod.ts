// The calls that name and end processes and threads.

import { address, int } from "../traps/arguments.ts";
import { defineSyscall, NO_RETURN, type Syscall } from "../traps/syscall.ts";
import { exit, exitThread } from "./exit.ts";
import { INIT_PID } from "./process.ts";

/** `exit`, `exit_group`, the id getters, `set_tid_address` and `sched_yield`. */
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
  defineSyscall({
    name: "sched_yield",
    args: [],
    handler({ kernel }): number {
      kernel.scheduler.turnEnd = kernel.clock.steps;
      return 0;
    },
  }),
];
