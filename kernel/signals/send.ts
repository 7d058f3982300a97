// Sending a signal marks it pending, and `routing.ts` wakes a thread. That thread acts on it when it
// next runs, in `deliver.ts`; so a process is only ever ended by one of its own threads.

import { EAGAIN } from "../../abi/errno.ts";
import { RLIMIT_SIGPENDING } from "../../abi/resource.ts";
import {
  CLD_CONTINUED,
  CLD_STOPPED,
  SA_NOCLDSTOP,
  SI_KERNEL,
  SI_USER,
  SIG_IGN,
} from "../../abi/sigaction.ts";
import { SIGCHLD, SIGCONT, SIGRTMAX, SIGRTMIN } from "../../abi/signals.ts";
import { signalBit } from "../../abi/structs.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { handOver } from "../scheduling/hand_over.ts";
import { type ChildChange, childChange, childInfo, CONTINUED_STATUS } from "./child_signal.ts";
import type { PendingSignals, TimerSignal } from "./pending.ts";
import type { QueuedSignal } from "./quota.ts";
import type { SignalScope } from "./routing.ts";
import { sentBy, type SignalInfo } from "./signal_info.ts";
import { hasSignal, STOP_SIGNALS } from "./signal_sets.ts";
import { actionName, touchPending, touchSending } from "./touches.ts";

/**
 * Sends a signal that any thread of a process may take. The addressed one is asked first.
 *
 * @param sender What it has done so far happens before the signal is taken. `info` is the channel.
 */
export function signalProcess(addressed: Thread, info: SignalInfo, sender?: Thread): number {
  return send(addressed, info, "process", sender);
}

/** Sends a signal to one thread. Returns 0, or `-EAGAIN` if it had to be queued and could not be. */
export function signalThread(thread: Thread, info: SignalInfo, sender?: Thread): number {
  return send(thread, info, "thread", sender);
}

/** Sends a thread the signal that its own call has earned, such as `SIGPIPE`. */
export function signalCaller(thread: Thread, signal: number): void {
  signalThread(thread, sentBy(thread, signal, SI_USER));
}

/** Sends a timer's signal. It queues even behind another of its number, but not behind itself. */
export function sendTimerSignal(addressed: Thread, signal: TimerSignal, scope: SignalScope): void {
  const isWanted = prepare(addressed, signal.info.signo, scope);
  if (signal.isQueued) return;
  if (!isWanted) return signal.dropped();
  signal.isQueued = true;
  post(addressed, signal.info, scope, signal);
}

/** Forgets some signals, whether they are pending for the process or for any of its threads. */
export function discardSignals({ pending, threads }: Process, signals: bigint): void {
  pending.discard(signals);
  for (const thread of threads) thread.signals.pending.discard(signals);
}

/** Tells a parent that its child ended, stopped or continued, by `wait4` and by a signal. */
export function tellParent(
  child: Process,
  waitStatus: number,
  change: ChildChange = childChange(waitStatus),
): void {
  const { kernel, parent, isZombie } = child;
  child.setWaitStatus(waitStatus);
  if (!parent) return;
  kernel.footprint?.reads(actionName(parent, SIGCHLD));
  kernel.scheduler.wakeAll(parent.childWaiters);
  const signal = isZombie ? child.endSignal : SIGCHLD;
  if (signal < 1 || signal > SIGRTMAX) return;
  const { handler, flags } = parent.actions.of(SIGCHLD);
  if (signal === SIGCHLD && (handler === SIG_IGN || (!isZombie && flags & SA_NOCLDSTOP))) return;
  signalProcess(child.parentThread!, childInfo(child, signal, change), kernel.running);
}

function send(addressed: Thread, info: SignalInfo, scope: SignalScope, sender?: Thread): number {
  const { kernel, process } = addressed;
  const { signo, code } = info;
  if (sender && signo === SIGCONT && process.stopSignal !== undefined) {
    for (const thread of process.threads) handOver(sender, thread);
  }
  if (!prepare(addressed, signo, scope)) return 0;
  const isRealTime = signo >= SIGRTMIN;
  const pending = pendingFor(addressed, scope);
  const merges = !isRealTime && hasSignal(pending.set, signo);
  if (sender) kernel.tracer?.release(sender, merges && pending.first(signo) || info);
  if (merges) return 0;
  // Past the limit, `kill` still works: only the details of a real-time signal are lost.
  const limit = isRealTime || code < 0 ? process.rlimits[RLIMIT_SIGPENDING].cur : Infinity;
  const queued = { info, user: addressed.credentials.uid.real };
  const fits = kernel.signalQuota.reserve(queued, limit);
  if (!fits && isRealTime && code !== SI_USER && code !== SI_KERNEL) return -EAGAIN;
  post(addressed, info, scope, fits ? queued : undefined);
  return 0;
}

/** Does what the mere sending of a signal does. False if there is no point in making it pending. */
function prepare(addressed: Thread, signo: number, scope: SignalScope): boolean {
  const { kernel, process, signals } = addressed;
  if (kernel.footprint) touchSending(kernel.footprint, process, signo);
  if (process.isZombie) return false;
  // A stop and a continue cancel each other as they are sent, even if blocked or ignored.
  if (hasSignal(STOP_SIGNALS, signo)) discardSignals(process, signalBit(SIGCONT));
  if (scope === "thread" && addressed.hasEnded) return false;
  if (signo === SIGCONT) resume(process);
  // A blocked signal is kept even if it is ignored: the action may change before it is unblocked.
  const isBlocked = signals.blocks(signo) || hasSignal(signals.maskOutsideWait, signo);
  if (isBlocked) touchPending(process, signo);
  return isBlocked || process.actions.effectOf(signo) !== "ignore";
}

function post(
  addressed: Thread,
  info: SignalInfo,
  scope: SignalScope,
  queued: QueuedSignal | undefined,
): void {
  const { kernel, process } = addressed;
  pendingFor(addressed, scope).add(info.signo, queued);
  for (const subsystem of kernel.subsystems) subsystem.onSignalPending?.(process);
  kernel.signalPolicy.route(addressed, info, scope);
}

function pendingFor({ signals, process }: Thread, scope: SignalScope): PendingSignals {
  return scope === "thread" ? signals.pending : process.pending;
}

function resume(process: Process): void {
  discardSignals(process, STOP_SIGNALS);
  if (process.stopSignal === undefined) return;
  // Linux signals a stop that was still under way as if it had been completed just in time.
  const change: ChildChange = process.isStopped ? [CLD_CONTINUED, SIGCONT] : [CLD_STOPPED, 0];
  process.cancelStop();
  tellParent(process, CONTINUED_STATUS, change);
}
