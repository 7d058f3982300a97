// getpriority and setpriority. As in Linux, and against POSIX, each thread has its own nice value.

import { EACCES, EINVAL, EPERM, ESRCH } from "../../abi/errno.ts";
import { PRIO_PGRP, PRIO_PROCESS, PRIO_USER } from "../../abi/sched.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { refuse } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import {
  clampNice,
  findTarget,
  makePriority,
  mayChange,
  mayLowerNice,
  priorityOf,
  type Target,
  toLimit,
} from "./rules.ts";

const WHICH = arg.choice("which", { PRIO_PROCESS, PRIO_PGRP, PRIO_USER });

/** The threads that a call means, or a negated errno if there are none. 0 stands for the caller's. */
function targetsOf(caller: Thread, which: number, who: number): Target[] | number {
  const { kernel: { threads }, process, credentials } = caller;
  let targets: Target[];
  if (which === PRIO_PROCESS) {
    const target = findTarget(caller, who);
    targets = target ? [target] : [];
  } else if (which === PRIO_PGRP) {
    const group = who || process.group;
    targets = [...threads.values()].filter((thread) => thread.process.group === group);
  } else if (which === PRIO_USER) {
    const user = who >>> 0 || credentials.uid.real;
    targets = [...threads.values()].filter((thread) => thread.credentials.uid.real === user);
  } else return -EINVAL;
  return targets.length > 0 ? targets : -ESRCH;
}

function setNice(caller: Thread, target: Target, nice: number): number {
  if (!mayChange(caller, target)) return -EPERM;
  if (nice < target.priority.nice && !mayLowerNice(caller, target, nice)) {
    return refuse(caller, EACCES, `RLIMIT_NICE does not allow nice ${nice}`);
  }
  target.priority = makePriority({ ...target.priority, nice });
  return 0;
}

/** `getpriority` and `setpriority`. */
export const niceSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "getpriority",
    args: [WHICH, arg.int("who")],
    // A nice value can be negative, and would look like an error. The C library converts it back.
    handler(caller, which, who): number {
      const targets = targetsOf(caller, which, who);
      if (typeof targets === "number") return targets;
      return targets.reduce((best, target) => Math.max(best, toLimit(priorityOf(target).nice)), 0);
    },
  }),
  defineSyscall({
    name: "setpriority",
    args: [WHICH, arg.int("who"), arg.int("nice")],
    // It changes those that it may, and reports the last failure.
    handler(caller, which, who, nice): number {
      const targets = targetsOf(caller, which, who);
      if (typeof targets === "number") return targets;
      return targets.reduce(
        (error, target) => setNice(caller, target, clampNice(nice)) || error,
        0,
      );
    },
  }),
];
