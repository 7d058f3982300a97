// The calls that say what to do with signals.
//
// Where a call both changes something and copies the old value out, a bad pointer does not stop
// the change, as in Linux; a lack of RAM does.

import { EINVAL, ENOMEM } from "../../abi/errno.ts";
import { SIG_BLOCK, SIG_SETMASK, SIG_UNBLOCK } from "../../abi/sigaction.ts";
import { SIGKILL, SIGRTMAX, SIGSEGV, SIGSTOP } from "../../abi/signals.ts";
import { SIGACTION, SIGNAL_STACK, SIGSET } from "../../abi/structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { die } from "../process/exit.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, NO_RETURN, type Syscall } from "../traps/syscall.ts";
import { UNBLOCKABLE } from "./state.ts";

const sigaction = defineSyscall({
  name: "rt_sigaction",
  args: [arg.signal("signal"), arg.address("action"), arg.address("old"), arg.size("setSize")],
  handler({ space, signals }, signal, actionAddress, oldAddress, setSize): number {
    if (setSize !== SIGSET.size) return -EINVAL;
    const action = actionAddress === 0 ? undefined : readStruct(space, actionAddress, SIGACTION);
    if (typeof action === "number") return action;
    if (signal < 1 || signal > SIGRTMAX) return -EINVAL;
    if (action && (signal === SIGKILL || signal === SIGSTOP)) return -EINVAL;

    const error = oldAddress &&
      copyOut(space, oldAddress, SIGACTION.encode(signals.action(signal)));
    if (!action || error === -ENOMEM) return error;
    signals.setAction(signal, { ...action, mask: action.mask & ~UNBLOCKABLE });
    if (signals.ignores(signal)) signals.discard(({ signo }) => signo === signal);
    return error;
  },
});

const sigprocmask = defineSyscall({
  name: "rt_sigprocmask",
  args: [
    arg.choice("how", { SIG_BLOCK, SIG_UNBLOCK, SIG_SETMASK }),
    arg.address("set"),
    arg.address("old"),
    arg.size("setSize"),
  ],
  handler({ space, signals }, how, setAddress, oldAddress, setSize): number {
    if (setSize !== SIGSET.size) return -EINVAL;
    let { mask } = signals;
    if (setAddress !== 0) {
      const set = readStruct(space, setAddress, SIGSET);
      if (typeof set === "number") return set;
      if (how === SIG_BLOCK) mask |= set.bits;
      else if (how === SIG_UNBLOCK) mask &= ~set.bits;
      else if (how === SIG_SETMASK) mask = set.bits;
      else return -EINVAL;
    }
    const error = oldAddress && copyOut(space, oldAddress, SIGSET.encode({ bits: signals.mask }));
    if (error !== -ENOMEM) signals.mask = mask & ~UNBLOCKABLE;
    return error;
  },
});

const sigaltstack = defineSyscall({
  name: "sigaltstack",
  args: [arg.address("stack"), arg.address("old")],
  unsupported: "`SS_AUTODISARM`: `EINVAL`. A script's handlers never use it.",
  handler({ space, signals, context: { stackPointer } }, address, oldAddress): number {
    const wanted = address === 0 ? undefined : readStruct(space, address, SIGNAL_STACK);
    if (typeof wanted === "number") return wanted;
    const stack = wanted ? signals.stack.changed(wanted, stackPointer) : signals.stack;
    if (typeof stack === "number") return stack;
    const error = oldAddress &&
      copyOut(space, oldAddress, SIGNAL_STACK.encode(signals.stack.describe(stackPointer)));
    if (error !== -ENOMEM) signals.stack = stack;
    return error;
  },
});

const sigreturn = defineSyscall({
  name: "rt_sigreturn",
  args: [],
  handler(process): number {
    const mask = process.context.leaveHandler();
    if (mask === undefined) die(process, { signal: SIGSEGV, cause: "signal" });
    else process.signals.mask = mask & ~UNBLOCKABLE;
    return NO_RETURN;
  },
});

/** `rt_sigaction`, `rt_sigprocmask`, `sigaltstack` and `rt_sigreturn`. */
export const sigactionSyscalls: readonly Syscall[] = [
  sigaction,
  sigprocmask,
  sigaltstack,
  sigreturn,
];
