// The calls that send signals and say what to do with them.
//
// Where a call both changes something and copies the old value out, a bad pointer does not stop
// the change, as in Linux; a lack of RAM does.

import { EINVAL, ENOMEM, EPERM, ESRCH } from "../../abi/errno.ts";
import { SI_USER, SIG_BLOCK, SIG_SETMASK, SIG_UNBLOCK } from "../../abi/sigaction.ts";
import { SIGCONT, SIGKILL, SIGRTMAX, SIGSEGV, SIGSTOP } from "../../abi/signals.ts";
import { SIGACTION, signalBit, SIGSET } from "../../abi/structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import * as arg from "../arguments.ts";
import { isRoot } from "../credentials.ts";
import { die } from "../lifecycle.ts";
import { INIT_PID, type Process } from "../process.ts";
import { sendSignal } from "../signals/send.ts";
import { signalInfo, UNBLOCKABLE } from "../signals/state.ts";
import { defineSyscall, NO_RETURN, type Syscall } from "../syscall.ts";
import { type Blocking, ERESTARTNOHAND } from "../wait.ts";
import { groupNamed } from "./groups.ts";

const kill = defineSyscall({
  name: "kill",
  args: [arg.int("pid"), arg.signal("signal")],
  handler(process, pid, signal): number {
    const { credentials } = process;
    const targets = targetsOf(process, pid);
    if (targets.length === 0 && pid !== INIT_PID) return -ESRCH;
    if (signal < 0 || signal > SIGRTMAX) return -EINVAL;
    // Init belongs to root and has no handlers, so no signal reaches it.
    if (pid === INIT_PID) return isRoot(credentials) ? 0 : -EPERM;
    const allowed = targets.filter((target) => maySignal(process, target, signal));
    const info = signalInfo(signal, SI_USER, { pid: process.pid, uid: credentials.uid.real });
    if (signal !== 0) { for (const target of allowed) sendSignal(target, info); }
    return allowed.length > 0 || pid === -1 ? 0 : -EPERM;
  },
});

function targetsOf(sender: Process, pid: number): Process[] {
  const { processes } = sender.kernel;
  if (pid === -1) return [...processes.values()].filter((process) => process !== sender);
  if (pid <= 0) return groupNamed(sender, pid);
  const target = processes.get(pid);
  return target ? [target] : [];
}

function maySignal({ credentials, session }: Process, target: Process, signal: number): boolean {
  const { real, saved } = target.credentials.uid;
  return isRoot(credentials) || (signal === SIGCONT && target.session === session) ||
    [credentials.uid.real, credentials.uid.effective].some((uid) => uid === real || uid === saved);
}

const sigaction = defineSyscall({
  name: "rt_sigaction",
  unsupported: "`SA_ONSTACK` has no effect: there is no alternate stack.",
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
    if (signals.ignores(signal)) signals.discard((pending) => pending === signal);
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

const sigpending = defineSyscall({
  name: "rt_sigpending",
  args: [arg.address("set"), arg.size("setSize")],
  handler({ space, signals }, address, setSize): number {
    if (setSize > SIGSET.size) return -EINVAL;
    const pending = signals.pending.reduce((bits, { signo }) => bits | signalBit(signo), 0n);
    return copyOut(
      space,
      address,
      SIGSET.encode({ bits: pending & signals.mask }).subarray(0, setSize),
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

/** `kill` and the `rt_sig` calls. */
export const signalSyscalls: readonly Syscall[] = [
  kill,
  sigaction,
  sigprocmask,
  sigpending,
  sigsuspend,
  sigreturn,
];
