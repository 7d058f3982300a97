import { ECHILD, EINTR, EINVAL, ENOMEM } from "../../abi/errno.ts";
import { UINT32 } from "../../abi/structs.ts";
import { WCONTINUED, WIFSTOPPED, WNOHANG, WUNTRACED } from "../../abi/wait.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { type Blocking, ERESTARTSYS } from "../scheduling/wait.ts";
import { usageOf } from "../time/usage.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { reap } from "./exit.ts";
import { groupNamed } from "./groups.ts";
import type { Process } from "./process.ts";

/** `__WNOTHREAD` and `__WALL`. A child is its whole process's, so they change nothing. */
const THREAD_OPTIONS = 0x6000_0000;

/** Waits for a child to end, stop or continue. */
export const wait4: Syscall = defineSyscall({
  name: "wait4",
  args: [
    arg.int("pid"),
    arg.address("status"),
    arg.flags("options", { WNOHANG, WUNTRACED, WCONTINUED }),
    arg.address("usage"),
  ],
  transientErrors: [EINTR],
  canMeet: (_errno, [_pid, _status, options]) => !(options & WNOHANG),
  unsupported: "`__WCLONE`: `EINVAL`. Of `rusage`, only the user time is filled.",
  *handler(process, pid, status, options, usage): Blocking {
    if (options & ~(WNOHANG | WUNTRACED | WCONTINUED | THREAD_OPTIONS)) return -EINVAL;
    const { leader } = process;
    const wait = {
      reason: pid > 0 ? `child ${pid}` : "any child",
      queue: leader.childWatchers,
    };
    for (let interrupted = false;; interrupted = (yield wait) === "interrupted") {
      const children = pid === -1 ? undefined : childrenNamed(leader, pid);
      const child = (children ?? leader.waitableChildren).find((child) =>
        isWaitable(child, options)
      );
      if (child) return collect(process, child, status, usage);
      if ((children?.length ?? leader.children.size) === 0) return -ECHILD;
      if (options & WNOHANG) return 0;
      if (interrupted) return -ERESTARTSYS;
    }
  },
});

function childrenNamed(parent: Process, pid: number): Process[] {
  if (pid <= 0) return groupNamed(parent, pid).filter((member) => member.parent === parent);
  const child = parent.kernel.processes.get(pid);
  return child?.parent === parent ? [child] : [];
}

function isWaitable({ state, waitStatus }: Process, options: number): boolean {
  if (waitStatus === undefined) return false;
  return state === "zombie" || (options & (WIFSTOPPED(waitStatus) ? WUNTRACED : WCONTINUED)) !== 0;
}

function collect(
  { space, leader }: Process,
  child: Process,
  status: number,
  usage: number,
): number {
  const steps = child.totalSteps + child.childSteps;
  const error = (status && copyOut(space, status, UINT32.encode({ value: child.waitStatus }))) ||
    (usage && copyOut(space, usage, usageOf(steps)));
  // A bad pointer loses the status, as in Linux. A lack of RAM leaves it for another try.
  if (error === -ENOMEM) return error;
  if (child.state === "zombie") {
    leader.childSteps += steps;
    reap(child);
  } else child.setWaitStatus(undefined);
  return error || child.pid;
}
