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
import { signalBit } from "../../abi/structs.ts";
import {
  WEXITSTATUS,
  WIFCONTINUED,
  WIFEXITED,
  WIFSTOPPED,
  WSTOPSIG,
  WTERMSIG,
} from "../../abi/wait.ts";
import type { Process } from "../process/process.ts";
import { interrupts } from "../scheduling/wait.ts";
import { type SignalInfo, signalInfo } from "./signal_info.ts";
import { stopsByDefault } from "./state.ts";

const CONTINUED_STATUS = 0xffff;
/** What a queued signal is charged, in bytes. */
const SIGNAL_COST = 128;

/** Makes a signal pending, for any thread of the target's process or for that very thread. */
export function sendSignal(
  target: Process,
  info: SignalInfo,
  scope: "process" | "thread" = "process",
): void {
  const { leader, kernel } = target;
  const candidates = scope === "process" ? leader.threads : target.hasEnded ? [] : [target];
  if (candidates.length === 0) return;
  const { signo } = info;
  const taker = candidates.find(({ signals }) => signals.accepts(signo));
  const { signals, rlimits } = taker ?? candidates[0];
  if (stopsByDefault(signo)) signals.discard((other) => other.signo === SIGCONT);
  if (signo === SIGCONT) signals.discard((other) => stopsByDefault(other.signo));
  if (leader.stopping && (signo === SIGCONT || signo === SIGKILL)) restart(leader, signo);
  // A blocked signal is kept even if it is ignored: the action may change before it is unblocked.
  if (signals.ignores(signo) && !signals.blocks(signo)) return;
  const queues = signo >= SIGRTMIN && signals.pendingCount < rlimits[RLIMIT_SIGPENDING].cur &&
    leader.recharge("signals", (signals.pendingCount + 1) * SIGNAL_COST);
  if (queues || !signals.next(signalBit(signo))) {
    signals.post(info, taker || scope === "thread" ? signals : undefined);
  }
  if (taker && interrupts(signo, taker.wait)) kernel.scheduler.wake(taker, "interrupted");
}

function restart(process: Process, signal: number): void {
  process.stopping = false;
  for (const thread of process.threads) {
    if (thread.state === "stopped") process.kernel.scheduler.add(thread);
  }
  if (signal === SIGCONT) tellParent(process, CONTINUED_STATUS);
  else process.setWaitStatus(undefined);
}

/** Tells a parent that its child ended, stopped or continued, by `wait4` and by `SIGCHLD`. */
export function tellParent(child: Process, waitStatus: number): void {
  const { parent, pid, credentials } = child;
  child.setWaitStatus(waitStatus);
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
