// The calls that look at pending signals, or wait for one.

import { EAGAIN, EINTR, EINVAL } from "../../abi/errno.ts";
import { SIGSET } from "../../abi/structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { type Blocking, ERESTARTNOHAND } from "../scheduling/wait.ts";
import { readDuration } from "../time/timespec.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { takeSignal } from "./deliver.ts";
import { encodeSignalInfo } from "./signal_info.ts";
import { UNBLOCKABLE } from "./state.ts";

const sigpending = defineSyscall({
  name: "rt_sigpending",
  args: [arg.address("set"), arg.size("setSize")],
  handler({ space, signals }, address, setSize): number {
    if (setSize > SIGSET.size) return -EINVAL;
    return copyOut(
      space,
      address,
      SIGSET.encode({ bits: signals.pendingSet() & signals.mask }).subarray(0, setSize),
    );
  },
});

const sigsuspend = defineSyscall({
  name: "rt_sigsuspend",
  args: [arg.address("mask"), arg.size("setSize")],
  *handler({ space, signals }, address, setSize): Blocking {
    if (setSize !== SIGSET.size) return -EINVAL;
    const set = readStruct(space, address, SIGSET);
    if (typeof set === "number") return set;
    signals.suspendedMask = signals.mask;
    signals.mask = set.bits & ~UNBLOCKABLE;
    yield { reason: "a signal" };
    return -ERESTARTNOHAND;
  },
});

const sigtimedwait = defineSyscall({
  name: "rt_sigtimedwait",
  args: [arg.address("set"), arg.address("info"), arg.address("timeout"), arg.size("setSize")],
  transientErrors: [EINTR],
  *handler(thread, address, infoAddress, timeout, setSize): Blocking {
    const { space, signals, kernel } = thread;
    if (setSize !== SIGSET.size) return -EINVAL;
    const set = readStruct(space, address, SIGSET);
    if (typeof set === "number") return set;
    const duration = timeout === 0 ? Infinity : readDuration(space, timeout);
    if (duration < 0) return duration;
    const wanted = set.bits & ~UNBLOCKABLE;
    let interrupted = false;
    if (!signals.next(wanted) && duration > 0) {
      signals.awaited = wanted;
      interrupted =
        (yield { reason: "a signal", deadline: kernel.clock.now + duration }) !== "timed out";
      signals.awaited = 0n;
    }
    const info = signals.next(wanted);
    if (!info) return interrupted ? -EINTR : -EAGAIN;
    takeSignal(thread, info);
    return (infoAddress && copyOut(space, infoAddress, encodeSignalInfo(info))) || info.signo;
  },
});

/** `rt_sigpending`, `rt_sigsuspend` and `rt_sigtimedwait`. */
export const signalWaitSyscalls: readonly Syscall[] = [sigpending, sigsuspend, sigtimedwait];
