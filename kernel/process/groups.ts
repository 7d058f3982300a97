// Process groups and sessions. There is no terminal, so a group is only a target for kill and wait4.

import { EACCES, EINVAL, EPERM, ESRCH } from "../../abi/errno.ts";
import { int } from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { membersOf } from "./job_control.ts";
import type { Process } from "./process.ts";

/** The processes in the group that a `pid` argument of 0 or below -1 names. */
export function groupNamed(caller: Process, pid: number): Process[] {
  return membersOf(caller.kernel, pid === 0 ? caller.leader.group : -pid);
}

function processNamed(caller: Process, pid: number): Process | undefined {
  return pid === 0 ? caller.leader : caller.kernel.processes.get(pid);
}

/** `setpgid`, `getpgid`, `setsid` and `getsid`. */
export const groupSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "setpgid",
    args: [int("pid"), int("group")],
    handler({ leader: process }, pid, wanted): number {
      const group = wanted || pid || process.pid;
      if (group < 0) return -EINVAL;
      const target = processNamed(process, pid);
      if (!target || (target !== process && target.parent !== process)) return -ESRCH;
      if (target.session !== process.session) return -EPERM;
      if (target !== process && target.hasExeced) return -EACCES;
      if (target.session === target.pid) return -EPERM;
      const joinable = groupNamed(process, -group).some(({ session }) =>
        session === process.session
      );
      if (group !== target.pid && !joinable) return -EPERM;
      target.group = group;
      process.kernel.groupIds.add(group);
      return 0;
    },
  }),
  defineSyscall({
    name: "getpgid",
    args: [int("pid")],
    handler: (process, pid) => processNamed(process, pid)?.group ?? -ESRCH,
  }),
  defineSyscall({
    name: "setsid",
    args: [],
    handler({ leader: process }): number {
      if (groupNamed(process, -process.pid).length > 0) return -EPERM;
      process.kernel.groupIds.add(process.pid);
      return process.session = process.group = process.pid;
    },
  }),
  defineSyscall({
    name: "getsid",
    args: [int("pid")],
    handler: (process, pid) => processNamed(process, pid)?.session ?? -ESRCH,
  }),
];
