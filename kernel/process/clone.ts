// clone: riscv64's one call for fork, vfork and threads. The flags say what the child shares.

import * as FLAGS from "../../abi/clone.ts";
import { EAGAIN, EINVAL, ENOMEM, ENOSYS } from "../../abi/errno.ts";
import { nameOf, signalName } from "../../abi/names.ts";
import { UINT32 } from "../../abi/structs.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { handOver } from "../scheduling/hand_over.ts";
import { type Blocking, ERESTARTNOINTR } from "../scheduling/wait.ts";
import { NO_STACK } from "../signals/alternate_stack.ts";
import { recheckSignals } from "../signals/routing.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { fork } from "./fork.ts";
import type { Process } from "./process.ts";
import type { Thread } from "./thread.ts";

const { CLONE_VM, CLONE_VFORK, CLONE_SIGHAND, CLONE_THREAD, CLONE_SETTLS, CLONE_SYSVSEM } = FLAGS;
/** The flags that fail as in a Linux built without them. */
const MISSING_FLAGS = {
  CLONE_PIDFD: 0x1000,
  CLONE_NEWNS: 0x2_0000,
  CLONE_NEWCGROUP: 0x200_0000,
  CLONE_NEWUTS: 0x400_0000,
  CLONE_NEWIPC: 0x800_0000,
  CLONE_NEWUSER: 0x1000_0000,
  CLONE_NEWPID: 0x2000_0000,
  CLONE_NEWNET: 0x4000_0000,
};
const BITS = arg.flags("flags", { ...FLAGS, ...MISSING_FLAGS });

/** The flags, and after them the signal in their lowest byte. */
const FLAGS_AND_SIGNAL: arg.Argument = {
  ...BITS,
  format(word, space, next): string {
    const flags = BITS.decode(word);
    const [bits, signal] = [flags & ~FLAGS.CSIGNAL, flags & FLAGS.CSIGNAL];
    return [bits && BITS.format(bits, space, next), signal && signalName(signal)]
      .filter(Boolean).join("|") || "0";
  },
};

/** Makes a process or a thread, and returns its id. */
export const clone: Syscall = defineSyscall({
  name: "clone",
  args: [
    FLAGS_AND_SIGNAL,
    arg.address("stack"),
    arg.address("parentTid"),
    arg.long("tls"),
    arg.address("childTid"),
  ],
  transientErrors: [EAGAIN, ENOMEM],
  unsupported:
    "Namespaces and `CLONE_PIDFD`: `EINVAL`. `CLONE_SYSVSEM` for a process, `CLONE_VFORK` for a thread, and in a script all but a plain fork: `ENOSYS`. Threads always share their `SEM_UNDO` records.",
  touches: touchesNothing,
  handler(caller, flags, stack, parentTid, tls, childTid): number | Blocking {
    if (flags & CLONE_THREAD && !(flags & CLONE_SIGHAND)) return -EINVAL;
    if (flags & CLONE_SIGHAND && !(flags & CLONE_VM)) return -EINVAL;
    const error = refuseMissing(caller, flags);
    if (error) return error;
    if (findsSignal(caller)) return -ERESTARTNOINTR;

    const start = { stack, tls: flags & CLONE_SETTLS ? tls : undefined };
    const child = fork(caller, start, flags);
    if (typeof child === "number") return child;
    // Two that run at once in the same memory cannot use the same stack.
    if ((flags & (CLONE_VM | CLONE_VFORK)) === CLONE_VM) child.signals.stack = NO_STACK;
    if (flags & FLAGS.CLONE_CHILD_CLEARTID) child.tidAddress = childTid;
    if (flags & FLAGS.CLONE_PARENT_SETTID) writeTid(caller, parentTid, child);
    if (flags & FLAGS.CLONE_CHILD_SETTID) writeTid(child, childTid, child);
    handOver(caller, child);
    return flags & CLONE_VFORK ? awaitVfork(caller, child.process) : child.tid;
  },
});

function refuseMissing(caller: Thread, flags: number): number {
  const missing = Object.values(MISSING_FLAGS).find((flag) => flags & flag);
  if (missing) return lack(caller, EINVAL, nameOf(MISSING_FLAGS, missing));
  if (flags & CLONE_THREAD) {
    return flags & CLONE_VFORK && lack(caller, ENOSYS, "CLONE_THREAD|CLONE_VFORK");
  }
  return flags & CLONE_SYSVSEM && lack(caller, ENOSYS, "CLONE_SYSVSEM without CLONE_THREAD");
}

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
function* awaitVfork(caller: Thread, child: Process): Blocking {
  child.vforkCaller = caller;
  yield { reason: `child ${child.pid} to exec or end`, onlyKillInterrupts: true };
  child.vforkCaller = undefined;
  caller.kernel.tracer?.acquire(caller, child);
  return child.pid;
}
