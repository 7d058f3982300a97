import { ECHILD, EINTR, EINVAL, ENOMEM } from "../../abi/errno.ts";
import { RUSAGE, UINT32 } from "../../abi/structs.ts";
import { WCONTINUED, WIFSTOPPED, WNOHANG, WUNTRACED } from "../../abi/wait.ts";
import { copyOut } from "../../mm/user_copy.ts";
import * as arg from "../arguments.ts";
import { STEP_TIME } from "../clock.ts";
import { reap } from "../lifecycle.ts";
import type { Process } from "../process.ts";
import { defineSyscall, type Syscall } from "../syscall.ts";
import { toTimespec } from "../timespec.ts";
import { type Blocking, ERESTARTSYS } from "../wait.ts";
import { groupNamed } from "./groups.ts";

/** `__WNOTHREAD` and `__WALL`, which change nothing where there are no threads. */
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
    const wait = { reason: pid > 0 ? `child ${pid}` : "any child", queue: process.childWatchers };
    for (let interrupted = false;; interrupted = (yield wait) === "interrupted") {
      const children = matchingChildren(process, pid);
      const child = children.find((child) => hasNews(child, options));
      if (child) return collect(process, child, status, usage);
      if (children.length === 0) return -ECHILD;
      if (options & WNOHANG) return 0;
      if (interrupted) return -ERESTARTSYS;
    }
  },
});

function matchingChildren(parent: Process, pid: number): Process[] {
  if (pid === -1) return [...parent.children];
  if (pid <= 0) return groupNamed(parent, pid).filter((member) => member.parent === parent);
  const child = parent.kernel.processes.get(pid);
  return child?.parent === parent ? [child] : [];
}

function hasNews({ state, waitStatus }: Process, options: number): boolean {
  if (waitStatus === undefined) return false;
  return state === "zombie" || (options & (WIFSTOPPED(waitStatus) ? WUNTRACED : WCONTINUED)) !== 0;
}

function collect({ space }: Process, child: Process, status: number, usage: number): number {
  const { sec, nsec } = toTimespec(child.steps * STEP_TIME);
  const error = (status && copyOut(space, status, UINT32.encode({ value: child.waitStatus }))) ||
    (usage && copyOut(space, usage, RUSAGE.encode({ sec, usec: nsec / 1000 })));
  // A bad pointer loses the status, as in Linux. A lack of RAM leaves it for another try.
  if (error === -ENOMEM) return error;
  if (child.state === "zombie") reap(child);
  else child.waitStatus = undefined;
  return error || child.pid;
}
