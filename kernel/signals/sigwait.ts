// The calls that look at pending signals, or wait for one.

import { EAGAIN, EINTR, EINVAL } from "../../abi/errno.ts";
import { SIGSET } from "../../abi/structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { type Blocking, ERESTARTNOHAND, type Wakeup } from "../scheduling/wait.ts";
import { readDuration } from "../time/timespec.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { takeSignal } from "./deliver.ts";
import { setMask } from "./routing.ts";
import { encodeSignalInfo } from "./signal_info.ts";
import { UNBLOCKABLE } from "./signal_sets.ts";
import { touchBlockedSignals } from "./touches.ts";

const sigpending = defineSyscall({
  name: "rt_sigpending",
  args: [arg.address("set"), arg.size("setSize")],
  touches: touchBlockedSignals,
  handler({ space, signals, process }, address, setSize): number {
    if (setSize > SIGSET.size) return -EINVAL;
    const bits = (signals.pending.set | process.pending.set) & signals.mask;
    return copyOut(space, address, SIGSET.encode({ bits }).subarray(0, setSize));
  },
});

const sigsuspend = defineSyscall({
  name: "rt_sigsuspend",
  args: [arg.address("mask"), arg.size("setSize")],
  touches: touchBlockedSignals,
  *handler(thread, address, setSize): Blocking {
    const { space, signals } = thread;
    if (setSize !== SIGSET.size) return -EINVAL;
    const set = readStruct(space, address, SIGSET);
    if (typeof set === "number") return set;
    signals.savedMask = signals.mask;
    setMask(thread, set.bits);
    yield { reason: "a signal" };
    return -ERESTARTNOHAND;
  },
});

const sigtimedwait = defineSyscall({
  name: "rt_sigtimedwait",
  args: [arg.address("set"), arg.address("info"), arg.address("timeout"), arg.size("setSize")],
  transientErrors: [EINTR],
  touches: touchBlockedSignals,
  *handler(thread, address, infoAddress, timeout, setSize): Blocking {
    const { space, signals, kernel } = thread;
    if (setSize !== SIGSET.size) return -EINVAL;
    const set = readStruct(space, address, SIGSET);
    if (typeof set === "number") return set;
    const duration = timeout === 0 ? Infinity : readDuration(space, timeout);
    if (duration < 0) return duration;
    const wanted = set.bits & ~UNBLOCKABLE;
    let info = takeSignal(thread, wanted);
    let wakeup: Wakeup = "timed out";
    if (!info && duration > 0) {
      // Unblocked for the wait, so that a sender picks this thread.
      signals.awaited = wanted;
      signals.maskOutsideWait = signals.mask;
      setMask(thread, signals.mask & ~wanted);
      wakeup = yield { reason: "a signal", deadline: kernel.clock.now + duration };
      setMask(thread, signals.maskOutsideWait);
      signals.awaited = signals.maskOutsideWait = 0n;
      if (!signals.killedBy) info = takeSignal(thread, wanted);
    }
    if (!info) return wakeup === "timed out" ? -EAGAIN : -EINTR;
    return (infoAddress && copyOut(space, infoAddress, encodeSignalInfo(info))) || info.signo;
  },
});

/** `rt_sigpending`, `rt_sigsuspend` and `rt_sigtimedwait`. */
export const signalWaitSyscalls: readonly Syscall[] = [sigpending, sigsuspend, sigtimedwait];
