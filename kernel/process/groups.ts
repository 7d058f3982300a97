// Process groups and sessions. A group is a target for kill, for wait4 and for a terminal's keys.

import { EACCES, EINVAL, EPERM, ESRCH } from "../../abi/errno.ts";
import type { SyscallName } from "../../abi/syscall_numbers.ts";
import { int } from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { membersOf } from "./job_control.ts";
import { INIT_PID, type Process } from "./process.ts";
import { taskName } from "./touches.ts";

/** The processes in the group that a `pid` argument of 0 or below -1 names. */
export function groupNamed(caller: Process, pid: number): Process[] {
  return membersOf(caller.kernel, pid === 0 ? caller.group : -pid);
}

/** `getpgid` or `getsid`. Any thread's id names its process, and init leads both of its own. */
function getter(name: SyscallName, field: "group" | "session"): Syscall {
  return defineSyscall({
    name,
    args: [int("pid")],
    touches: (footprint, [pid]) => footprint.reads(taskName(pid)),
    handler: (caller, pid) =>
      pid === INIT_PID ? INIT_PID : caller.find(pid)?.process[field] ?? -ESRCH,
  });
}

/** `setpgid`, `getpgid`, `setsid` and `getsid`. */
export const groupSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "setpgid",
    args: [int("pid"), int("group")],
    handler({ process, kernel }, pid, wanted): number {
      const group = wanted || pid || process.pid;
      if (group < 0) return -EINVAL;
      const thread = kernel.threads.get(pid || process.pid);
      if (!thread) return -ESRCH;
      const target = thread.process;
      if (thread !== target.leader) return -EINVAL;
      if (target !== process && target.parent !== process) return -ESRCH;
      if (target.session !== process.session) return -EPERM;
      if (target !== process && target.hasExeced) return -EACCES;
      if (target.session === target.pid) return -EPERM;
      const joinable = groupNamed(process, -group).some(({ session }) =>
        session === process.session
      );
      if (group !== target.pid && !joinable) return -EPERM;
      target.group = group;
      kernel.groupIds.add(group);
      return 0;
    },
  }),
  getter("getpgid", "group"),
  defineSyscall({
    name: "setsid",
    args: [],
    handler({ process }): number {
      if (groupNamed(process, -process.pid).length > 0) return -EPERM;
      process.kernel.groupIds.add(process.pid);
      return process.session = process.group = process.pid;
    },
  }),
  getter("getsid", "session"),
];
