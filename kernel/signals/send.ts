// Sending a signal marks it pending, and `routing.ts` wakes a thread. That thread acts on it when it
// next runs, in `deliver.ts`; so a process is only ever ended by one of its own threads.

import { EAGAIN } from "../../abi/errno.ts";
import { RLIMIT_SIGPENDING } from "../../abi/resource.ts";
import {
  CLD_CONTINUED,
  CLD_EXITED,
  CLD_KILLED,
  CLD_STOPPED,
  SA_NOCLDSTOP,
  SIG_IGN,
} from "../../abi/sigaction.ts";
import { SIGCHLD, SIGCONT, SIGRTMIN } from "../../abi/signals.ts";
import { signalBit } from "../../abi/structs.ts";
import { WEXITSTATUS, WIFEXITED, WIFSTOPPED, WSTOPSIG, WTERMSIG } from "../../abi/wait.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { ticksOf } from "../time/clock.ts";
import type { SignalScope } from "./routing.ts";
import { type SignalInfo, signalInfo } from "./signal_info.ts";
import { hasSignal, STOP_SIGNALS } from "./signal_sets.ts";

const CONTINUED_STATUS = 0xffff;

/** What a `SIGCHLD` says has happened. */
type ChildChange = [code: number, status: number];

/** Sends a signal that any thread of a process may take. The addressed one is asked first. */
export function signalProcess(addressed: Thread, info: SignalInfo): number {
  return send(addressed, info, "process");
}

/** Sends a signal to one thread. Returns 0, or `-EAGAIN` if it had to be queued and could not be. */
export function signalThread(thread: Thread, info: SignalInfo): number {
  return send(thread, info, "thread");
}

/** Forgets some signals, whether they are pending for the process or for any of its threads. */
export function discardSignals({ pending, threads }: Process, signals: bigint): void {
  pending.discard(signals);
  for (const thread of threads) thread.signals.pending.discard(signals);
}

/** Tells a parent that its child ended, stopped or continued, by `wait4` and by `SIGCHLD`. */
export function tellParent(
  child: Process,
  waitStatus: number,
  [code, status]: ChildChange = childChange(waitStatus),
): void {
  const { parent, pid, leader } = child;
  child.setWaitStatus(waitStatus);
  if (!parent) return;
  child.kernel.scheduler.wakeAll(parent.childWaiters);
  const { handler, flags } = parent.actions.of(SIGCHLD);
  if (handler === SIG_IGN || (!child.isZombie && flags & SA_NOCLDSTOP)) return;
  const info = signalInfo(SIGCHLD, code, { pid, uid: leader.credentials.uid.real, status });
  const utime = ticksOf(child.steps);
  if (utime > 0) info.utime = utime;
  signalProcess(child.parentThread!, info);
}

function send(addressed: Thread, info: SignalInfo, scope: SignalScope): number {
  const { kernel, process, signals } = addressed;
  const { signo } = info;
  if (process.isZombie) return 0;
  // A stop and a continue cancel each other as they are sent, even if blocked or ignored.
  if (hasSignal(STOP_SIGNALS, signo)) discardSignals(process, signalBit(SIGCONT));
  if (scope === "thread" && addressed.hasEnded) return 0;
  if (signo === SIGCONT) resume(process);
  // A blocked signal is kept even if it is ignored: the action may change before it is unblocked.
  const isBlocked = signals.blocks(signo) || hasSignal(signals.maskOutsideWait, signo);
  if (!isBlocked && process.actions.effectOf(signo) === "ignore") return 0;

  const pending = scope === "thread" ? signals.pending : process.pending;
  const isRealTime = signo >= SIGRTMIN;
  if (!isRealTime && hasSignal(pending.set, signo)) return 0;
  // Past the limit, `kill` still works: only the details of a real-time signal are lost.
  const limit = isRealTime || info.code < 0 ? process.rlimits[RLIMIT_SIGPENDING].cur : Infinity;
  const queued = { info, user: addressed.credentials.uid.real };
  const fits = kernel.signalQuota.reserve(queued, limit);
  if (!fits && isRealTime && info.code < 0) return -EAGAIN;
  pending.add(signo, fits ? queued : undefined);
  for (const subsystem of kernel.subsystems) subsystem.onSignalPending?.(process);
  kernel.signalPolicy.route(addressed, info, scope);
  return 0;
}

function resume(process: Process): void {
  discardSignals(process, STOP_SIGNALS);
  if (process.stopSignal === undefined) return;
  // Linux signals a stop that was still under way as if it had been completed just in time.
  const change: ChildChange = process.isStopped ? [CLD_CONTINUED, SIGCONT] : [CLD_STOPPED, 0];
  process.cancelStop();
  tellParent(process, CONTINUED_STATUS, change);
}

function childChange(waitStatus: number): ChildChange {
  if (WIFEXITED(waitStatus)) return [CLD_EXITED, WEXITSTATUS(waitStatus)];
  if (WIFSTOPPED(waitStatus)) return [CLD_STOPPED, WSTOPSIG(waitStatus)];
  return [CLD_KILLED, WTERMSIG(waitStatus)];
}
