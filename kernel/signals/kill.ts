// The calls that send signals.

import { EINVAL, EPERM, ESRCH } from "../../abi/errno.ts";
import { SI_TKILL, SI_USER } from "../../abi/sigaction.ts";
import { SIGCONT, SIGRTMAX } from "../../abi/signals.ts";
import { isRoot } from "../process/credentials.ts";
import { groupNamed } from "../process/groups.ts";
import { INIT_PID, type Process } from "../process/process.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { sendSignal } from "./send.ts";
import { type SignalInfo, signalInfo } from "./signal_info.ts";

const kill = defineSyscall({
  name: "kill",
  args: [arg.int("pid"), arg.signal("signal")],
  handler(sender, pid, signal): number {
    const targets = targetsOf(sender, pid);
    if (targets.length === 0 && pid !== INIT_PID) return -ESRCH;
    if (signal < 0 || signal > SIGRTMAX) return -EINVAL;
    // Init belongs to root and has no handlers, so no signal reaches it.
    if (pid === INIT_PID) return isRoot(sender.credentials) ? 0 : -EPERM;
    const allowed = targets.filter((target) => maySignal(sender, target, signal));
    for (const target of signal === 0 ? [] : allowed) {
      sendSignal(target, sentBy(sender, signal, SI_USER));
    }
    return allowed.length > 0 || pid === -1 ? 0 : -EPERM;
  },
});

function killThread(sender: Process, pid: number | undefined, tid: number, signal: number): number {
  if (tid <= 0 || (pid !== undefined && pid <= 0)) return -EINVAL;
  const target = sender.kernel.thread(tid);
  if (!target || target.pid !== (pid ?? target.pid)) return -ESRCH;
  if (signal < 0 || signal > SIGRTMAX) return -EINVAL;
  if (!maySignal(sender, target, signal)) return -EPERM;
  if (signal !== 0) sendSignal(target, sentBy(sender, signal, SI_TKILL), "thread");
  return 0;
}

function sentBy({ pid, credentials }: Process, signal: number, code: number): SignalInfo {
  return signalInfo(signal, code, { pid, uid: credentials.uid.real });
}

function targetsOf(sender: Process, pid: number): Process[] {
  const { kernel, leader } = sender;
  if (pid === -1) return [...kernel.processes.values()].filter((process) => process !== leader);
  if (pid <= 0) return groupNamed(sender, pid);
  const target = kernel.thread(pid);
  return target ? [target.leader] : [];
}

function maySignal({ credentials, leader }: Process, target: Process, signal: number): boolean {
  const { real, saved } = target.credentials.uid;
  if (isRoot(credentials) || target.leader === leader) return true;
  return (signal === SIGCONT && target.leader.session === leader.session) ||
    [credentials.uid.real, credentials.uid.effective].some((uid) => uid === real || uid === saved);
}

/** `kill`, `tkill` and `tgkill`. */
export const killSyscalls: readonly Syscall[] = [
  kill,
  defineSyscall({
    name: "tkill",
    args: [arg.int("tid"), arg.signal("signal")],
    handler: (sender, tid, signal) => killThread(sender, undefined, tid, signal),
  }),
  defineSyscall<[number, number, number]>({
    name: "tgkill",
    args: [arg.int("pid"), arg.int("tid"), arg.signal("signal")],
    handler: killThread,
  }),
];
