import { ECHILD, EINTR, EINVAL, ENOMEM, ESRCH } from "../../abi/errno.ts";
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
import type { Thread } from "./thread.ts";

/** Only the children of the calling thread. */
const __WNOTHREAD = 0x2000_0000;
/** Every child, whatever signal its end sends. */
const __WALL = 0x4000_0000;
/** Only the children whose end sends no `SIGCHLD`. Here there are none. */
const __WCLONE = 1 << 31;
const OPTIONS = { WNOHANG, WUNTRACED, WCONTINUED, __WNOTHREAD, __WALL, __WCLONE };
const KNOWN_OPTIONS = Object.values(OPTIONS).reduce((all, option) => all | option);
/** It cannot be negated into the id of a group. */
const INT_MIN = -(2 ** 31);

/** Waits for a child to end, stop or continue. */
export const wait4: Syscall = defineSyscall({
  name: "wait4",
  args: [
    arg.int("pid"),
    arg.address("status"),
    arg.flags("options", OPTIONS),
    arg.address("usage"),
  ],
  transientErrors: [EINTR],
  canMeet: (_errno, [_pid, _status, options]) => !(options & WNOHANG),
  unsupported: "Of `rusage`, only the user time is filled.",
  *handler(thread, pid, status, options, usage): Blocking {
    if (options & ~KNOWN_OPTIONS) return -EINVAL;
    if (pid === INT_MIN) return -ESRCH;
    if (options & __WCLONE && !(options & __WALL)) return -ECHILD;
    const { process } = thread;
    const wait = { reason: pid > 0 ? `child ${pid}` : "any child", queue: process.childWaiters };
    // The caller's own group is the one that it is in now, even if it moves while it waits.
    const named = pid === 0 ? -process.group : pid;
    // The commonest wait need not look at every child.
    const wantsAny = pid === -1 && !(options & __WNOTHREAD);
    for (let interrupted = false;; interrupted = (yield wait) === "interrupted") {
      const children = wantsAny ? undefined : childrenNamed(thread, named, options);
      const child = (children ?? process.waitableChildren).find((child) =>
        isWaitable(child, options)
      );
      if (child) return collect(thread, child, status, usage);
      if ((children?.length ?? process.children.size) === 0) return -ECHILD;
      if (options & WNOHANG) return 0;
      if (interrupted) return -ERESTARTSYS;
    }
  },
});

function childrenNamed(thread: Thread, pid: number, options: number): Process[] {
  const { process, kernel } = thread;
  const named = pid > 0
    ? [kernel.processes.get(pid)]
    : pid === -1
    ? [...process.children]
    : groupNamed(process, pid);
  return named.filter((child): child is Process =>
    options & __WNOTHREAD ? child?.parentThread === thread : child?.parent === process
  );
}

function isWaitable({ isZombie, waitStatus }: Process, options: number): boolean {
  if (waitStatus === undefined) return false;
  return isZombie || (options & (WIFSTOPPED(waitStatus) ? WUNTRACED : WCONTINUED)) !== 0;
}

function collect(
  { space, process }: Thread,
  child: Process,
  status: number,
  usage: number,
): number {
  const steps = child.steps + child.childSteps;
  const error = (status && copyOut(space, status, UINT32.encode({ value: child.waitStatus }))) ||
    (usage && copyOut(space, usage, usageOf(steps)));
  // A bad pointer loses the status, as in Linux. A lack of RAM leaves it for another try.
  if (error === -ENOMEM) return error;
  if (child.isZombie) {
    process.childSteps += steps;
    reap(child);
  } else child.setWaitStatus(undefined);
  return error || child.pid;
}
