// The calls that make, name and end processes.

import { EAGAIN, ENOMEM, ENOSYS } from "../../abi/errno.ts";
import { SIGCHLD } from "../../abi/signals.ts";
import { address, choice, int } from "../arguments.ts";
import { exit, fork } from "../lifecycle.ts";
import { INIT_PID } from "../process.ts";
import { defineSyscall, NO_RETURN, type Syscall } from "../syscall.ts";

/** `clone`, `exit`, `exit_group`, `getpid`, `getppid` and `sched_yield`. */
export const processSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "clone",
    args: [choice("flags", { SIGCHLD }), address("stack")],
    transientErrors: [EAGAIN, ENOMEM],
    unsupported: "Anything but a plain fork, such as threads and `vfork`: `ENOSYS`.",
    // riscv64 has no fork call: a fork is a clone that shares nothing and ends with SIGCHLD.
    handler: (process, flags, stack) => flags === SIGCHLD && stack === 0 ? fork(process) : -ENOSYS,
  }),
  ...(["exit", "exit_group"] as const).map((name) =>
    defineSyscall({
      name,
      args: [int("status")],
      handler(process, status): number {
        exit(process, (status & 0xff) << 8);
        return NO_RETURN;
      },
    })
  ),
  defineSyscall({ name: "getpid", args: [], handler: ({ pid }) => pid }),
  defineSyscall({ name: "getppid", args: [], handler: ({ parent }) => parent?.pid ?? INIT_PID }),
  defineSyscall({
    name: "sched_yield",
    args: [],
    handler({ kernel }): number {
      kernel.scheduler.turnEnd = kernel.clock.steps;
      return 0;
    },
  }),
];
