// The scheduler's calls.

import { EINVAL, ESRCH } from "../../abi/errno.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { INIT_PID } from "../process/process.ts";
import { taskName } from "../process/touches.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";

const CPU_SET_SIZE = 8;

/** `sched_getaffinity` and `sched_yield`. */
export const schedulingSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "sched_getaffinity",
    args: [arg.int("pid"), arg.id("setSize"), arg.address("set")],
    touches: (footprint, [pid]) => footprint.reads(taskName(pid)),
    handler(thread, pid, size, set): number {
      if (size === 0 || size % CPU_SET_SIZE !== 0) return -EINVAL;
      if (pid !== INIT_PID && !thread.find(pid)) return -ESRCH;
      return copyOut(thread.space, set, new Uint8Array(CPU_SET_SIZE).fill(1, 0, 1)) || CPU_SET_SIZE;
    },
  }),
  defineSyscall({
    name: "sched_yield",
    args: [],
    touches: touchesNothing,
    handler({ kernel }): number {
      kernel.scheduler.turnEnd = kernel.clock.steps;
      return 0;
    },
  }),
];
