// Sending a signal only marks it pending and wakes the target. The target acts on it when it next
// runs, in `deliver.ts`; so a process is only ever ended by itself.

import { RLIMIT_SIGPENDING } from "../../abi/resource.ts";
import {
  CLD_CONTINUED,
  CLD_EXITED,
  CLD_KILLED,
  CLD_STOPPED,
  SA_NOCLDSTOP,
  SIG_IGN,
} from "../../abi/sigaction.ts";
import { SIGCHLD, SIGCONT, SIGKILL, SIGRTMIN } from "../../abi/signals.ts";
import {
  WEXITSTATUS,
  WIFCONTINUED,
  WIFEXITED,
  WIFSTOPPED,
  WSTOPSIG,
  WTERMSIG,
} from "../../abi/wait.ts";
import type { Process } from "../process.ts";
import { type SignalInfo, signalInfo, stopsByDefault } from "./state.ts";

const CONTINUED_STATUS = 0xffff;
/** What a queued signal is charged, in bytes. */
const SIGNAL_COST = 128;

/** Makes a signal pending in a process. */
export function sendSignal(target: Process, info: SignalInfo): void {
  if (target.state === "zombie") return;
  const { signals, kernel: { scheduler } } = target;
  const { signo } = info;

  if (stopsByDefault(signo)) signals.discard((signal) => signal === SIGCONT);
  if (signo === SIGCONT) signals.discard(stopsByDefault);
  if (target.state === "stopped" && (signo === SIGCONT || signo === SIGKILL)) {
    scheduler.add(target);
    if (signo === SIGCONT) tellParent(target, CONTINUED_STATUS);
    else target.waitStatus = undefined;
  }

  // A blocked signal is kept even if it is ignored: the action may change before it is unblocked.
  if (signals.ignores(signo) && !signals.blocks(signo)) return;
  const queues = signo >= SIGRTMIN &&
    signals.pending.length < target.rlimits[RLIMIT_SIGPENDING].cur &&
    target.recharge("signals", (signals.pending.length + 1) * SIGNAL_COST);
  if (queues || !signals.pending.some((other) => other.signo === signo)) signals.pending.push(info);
  if (!signals.blocks(signo)) scheduler.wake(target, "interrupted");
}

/** Tells a parent that its child ended, stopped or continued, by `wait4` and by `SIGCHLD`. */
export function tellParent(child: Process, waitStatus: number): void {
  const { parent, pid, credentials } = child;
  child.waitStatus = waitStatus;
  if (!parent) return;
  child.kernel.scheduler.wakeAll(parent.childWatchers);
  const { handler, flags } = parent.signals.action(SIGCHLD);
  if (handler === SIG_IGN || (child.state !== "zombie" && flags & SA_NOCLDSTOP)) return;
  const [code, status] = childChange(waitStatus);
  sendSignal(parent, signalInfo(SIGCHLD, code, { pid, uid: credentials.uid.real, status }));
}

function childChange(waitStatus: number): [code: number, status: number] {
  if (WIFEXITED(waitStatus)) return [CLD_EXITED, WEXITSTATUS(waitStatus)];
  if (WIFCONTINUED(waitStatus)) return [CLD_CONTINUED, SIGCONT];
  if (WIFSTOPPED(waitStatus)) return [CLD_STOPPED, WSTOPSIG(waitStatus)];
  return [CLD_KILLED, WTERMSIG(waitStatus)];
}
