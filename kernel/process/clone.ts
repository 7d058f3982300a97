// clone: riscv64's one call for fork, vfork and threads. The flags say what the child shares.

import * as FLAGS from "../../abi/clone.ts";
import { EAGAIN, EINVAL, ENOMEM, ENOSYS } from "../../abi/errno.ts";
import { SIGCHLD } from "../../abi/signals.ts";
import { UINT32 } from "../../abi/structs.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { type Blocking, ERESTARTNOINTR } from "../scheduling/wait.ts";
import { NO_STACK } from "../signals/alternate_stack.ts";
import { recheckSignals } from "../signals/routing.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { addThread, fork } from "./fork.ts";
import type { Process } from "./process.ts";
import type { Thread } from "./thread.ts";

const { CSIGNAL, CLONE_VM, CLONE_VFORK, CLONE_SIGHAND, CLONE_THREAD, CLONE_SETTLS } = FLAGS;
/** A thread shares all of these, and a process none. */
const THREAD = CLONE_THREAD | CLONE_SIGHAND | FLAGS.CLONE_FS | FLAGS.CLONE_FILES |
  FLAGS.CLONE_SYSVSEM;
const KNOWN = Object.values<number>(FLAGS).reduce((all, flag) => all | flag);

/** Makes a process or a thread, and returns its id. */
export const clone: Syscall = defineSyscall({
  name: "clone",
  args: [
    arg.flags("flags", { ...FLAGS, SIGCHLD }),
    arg.address("stack"),
    arg.address("parentTid"),
    arg.long("tls"),
    arg.address("childTid"),
  ],
  transientErrors: [EAGAIN, ENOMEM],
  unsupported:
    "Namespaces, an exit signal other than `SIGCHLD`, sharing only part of what a thread does, and in a script all but a plain fork: `ENOSYS`.",
  handler(caller, flags, stack, parentTid, tls, childTid): number | Blocking {
    if (flags & CLONE_THREAD && !(flags & CLONE_SIGHAND)) return -EINVAL;
    if (flags & CLONE_SIGHAND && !(flags & CLONE_VM)) return -EINVAL;
    const isThread = (flags & (THREAD | CLONE_VFORK)) === THREAD;
    if (flags & ~KNOWN || (!isThread && (flags & (THREAD | CSIGNAL)) !== SIGCHLD)) return -ENOSYS;
    if (findsSignal(caller)) return -ERESTARTNOINTR;

    const start = { stack, tls: flags & CLONE_SETTLS ? tls : undefined };
    const child = isThread
      ? addThread(caller, start)
      : fork(caller, start, (flags & CLONE_VM) !== 0);
    if (typeof child === "number") return child;
    // Two that run at once in the same memory cannot use the same stack.
    if ((flags & (CLONE_VM | CLONE_VFORK)) === CLONE_VM) child.signals.stack = NO_STACK;
    if (flags & FLAGS.CLONE_CHILD_CLEARTID) child.tidAddress = childTid;
    if (flags & FLAGS.CLONE_PARENT_SETTID) writeTid(caller, parentTid, child);
    if (flags & FLAGS.CLONE_CHILD_SETTID) writeTid(child, childTid, child);
    return flags & CLONE_VFORK ? awaitVfork(child.process) : child.tid;
  },
});

/** As in Linux, a signal that waits for another thread of the process is taken before a fork. */
function findsSignal(caller: Thread): boolean {
  // One that was injected at this very call would come again at each restart.
  if (caller.signals.isSignalled) return false;
  recheckSignals(caller);
  return caller.signals.isSignalled;
}

/** As in Linux, a failure here is ignored: the child exists already. */
function writeTid({ space }: Thread, address: number, { tid }: Thread): void {
  copyOut(space, address, UINT32.encode({ value: tid }));
}

/** The child of `vfork` runs on its parent's stack, so not even a handler may run meanwhile. */
function* awaitVfork(child: Process): Blocking {
  child.holdsParent = true;
  yield { reason: `child ${child.pid} to exec or end`, onlyKillInterrupts: true };
  child.holdsParent = false;
  return child.pid;
}
