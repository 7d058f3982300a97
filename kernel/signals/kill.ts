// The calls that send signals.

import { EINVAL, EPERM, ESRCH } from "../../abi/errno.ts";
import { SI_TKILL, SI_USER } from "../../abi/sigaction.ts";
import { SIGCONT, SIGRTMAX } from "../../abi/signals.ts";
import { isRoot } from "../process/credentials.ts";
import { groupNamed } from "../process/groups.ts";
import { INIT_PID } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { taskName } from "../process/touches.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { signalProcess, signalThread } from "./send.ts";
import { sentBy, type SignalInfo } from "./signal_info.ts";

const kill = defineSyscall({
  name: "kill",
  args: [arg.int("pid"), arg.signal("signal")],
  touches(footprint, [pid]): void {
    if (pid <= 0) footprint.touchesAll();
  },
  handler(sender, pid, signal): number {
    const send = (target: number): number =>
      sendToProcess(sender, target, sentBy(sender, signal, SI_USER));
    if (pid > 0) return send(pid);
    const { kernel, process } = sender;
    const targets = pid === -1
      ? [...kernel.processes.values()].filter((other) => other !== process)
      : groupNamed(process, pid);
    const results = targets.map((target) => send(target.pid));
    // One success is enough, and a broadcast just passes over those that it may not signal.
    if (results.some((result) => result === 0 || (pid === -1 && result === -EPERM))) return 0;
    return results[0] ?? -ESRCH;
  },
});

/** Sends a signal to a process, if the sender may. Any thread's id names its process. */
export function sendToProcess(sender: Thread, pid: number, info: SignalInfo): number {
  if (pid === INIT_PID) return killInit(sender, info.signo);
  sender.kernel.footprint?.reads(taskName(pid));
  const target = sender.find(pid);
  if (!target) return -ESRCH;
  return checkSignal(sender, target, info.signo) ||
    (info.signo && signalProcess(target, info, sender));
}

/** The same for one thread, which must be of the process `pid` if that is given. */
export function sendToThread(
  sender: Thread,
  pid: number | undefined,
  tid: number,
  info: SignalInfo,
): number {
  if (tid <= 0 || (pid !== undefined && pid <= 0)) return -EINVAL;
  if (tid === INIT_PID && (pid ?? tid) === INIT_PID) return killInit(sender, info.signo);
  sender.kernel.footprint?.reads(taskName(tid));
  const target = sender.find(tid);
  if (!target || target.pid !== (pid ?? target.pid)) return -ESRCH;
  return checkSignal(sender, target, info.signo) ||
    (info.signo && signalThread(target, info, sender));
}

function tgkill(sender: Thread, pid: number | undefined, tid: number, signal: number): number {
  return sendToThread(sender, pid, tid, sentBy(sender, signal, SI_TKILL));
}

/** Init belongs to root and has no handlers, so no signal reaches it. */
function killInit({ credentials }: Thread, signal: number): number {
  return !isSendable(signal) ? -EINVAL : isRoot(credentials) ? 0 : -EPERM;
}

/** Signal 0 is sendable: it only asks whether one could be sent. */
function isSendable(signal: number): boolean {
  return signal >= 0 && signal <= SIGRTMAX;
}

/** 0 if the sender may send a signal to a thread, or else a negated errno. */
function checkSignal(
  { credentials, process }: Thread,
  target: Thread,
  signal: number,
): number {
  if (!isSendable(signal)) return -EINVAL;
  if (isRoot(credentials) || target.process === process) return 0;
  if (signal === SIGCONT && target.process.session === process.session) return 0;
  const { real, saved } = target.credentials.uid;
  const own = [credentials.uid.real, credentials.uid.effective];
  return own.includes(real) || own.includes(saved) ? 0 : -EPERM;
}

/** `kill`, `tkill` and `tgkill`. */
export const killSyscalls: readonly Syscall[] = [
  kill,
  defineSyscall({
    name: "tkill",
    args: [arg.int("tid"), arg.signal("signal")],
    touches: touchesNothing,
    handler: (sender, tid, signal) => tgkill(sender, undefined, tid, signal),
  }),
  defineSyscall<[number, number, number]>({
    name: "tgkill",
    args: [arg.int("pid"), arg.int("tid"), arg.signal("signal")],
    touches: touchesNothing,
    handler: tgkill,
  }),
];
