// Acts on the current thread's signals, on its way back to user code.

import { EINTR } from "../../abi/errno.ts";
import { SA_NODEFER, SA_RESETHAND, SA_RESTART, SI_KERNEL, SIG_DFL } from "../../abi/sigaction.ts";
import { SIGALRM, SIGSEGV, SIGSTOP } from "../../abi/signals.ts";
import { signalBit } from "../../abi/structs.ts";
import { ITIMER_REAL } from "../../abi/time.ts";
import { abandonCall, die } from "../process/exit.ts";
import { isOrphaned } from "../process/job_control.ts";
import type { Thread } from "../process/thread.ts";
import { ERESTARTNOINTR, ERESTARTSYS } from "../scheduling/wait.ts";
import { NO_STACK } from "./alternate_stack.ts";
import { recheckSignals, setMask } from "./routing.ts";
import { type SignalInfo, signalInfo } from "./signal_info.ts";
import { stopThread } from "./stop.ts";
import { touchAction, touchPending } from "./touches.ts";

/** Delivers every signal that is pending and not blocked. The thread may stop or end here. */
export function deliverSignals(thread: Thread): void {
  const { signals, process } = thread;
  while (signals.isSignalled || process.stopSignal !== undefined) {
    deliverOne(thread);
    if (thread.state !== "runnable") return;
  }
  // If no handler ran, an interrupted call has no result yet, and so runs again.
  thread.interruption = undefined;
  const { savedMask } = signals;
  if (savedMask === undefined) return;
  signals.savedMask = undefined;
  setMask(thread, savedMask);
  deliverSignals(thread);
}

/** Takes one of the `wanted` signals: the thread's own come before its process's. */
export function takeSignal(thread: Thread, wanted: bigint): SignalInfo | undefined {
  const { kernel, signals, process } = thread;
  const info = signals.pending.take(wanted) ?? process.pending.take(wanted);
  if (info) {
    touchPending(process, info.signo);
    kernel.tracer?.acquire(thread, info);
  }
  if (info?.signo === SIGALRM) process.timers.repeat(ITIMER_REAL);
  recheckSignals(thread);
  return info;
}

/**
 * Raises a signal that cannot wait, as a fault's cannot. False if it is fatal, which it is when
 * blocked or ignored too: the thread would only fault again.
 */
export function forceSignal(thread: Thread, info: SignalInfo): boolean {
  const { kernel, tid, process, signals } = thread;
  // Whether an access faults depends on mappings and on the sizes of files.
  kernel.footprint?.touchesAll();
  kernel.emit?.({ kind: "signal", pid: tid, info });
  return process.actions.effectOf(info.signo) === "handle" && !signals.blocks(info.signo) &&
    startHandler(thread, info);
}

/** A signal frame could not be written or read back. That is a `SIGSEGV`, which can be caught. */
export function raiseBadFrame(thread: Thread): void {
  if (forceSignal(thread, signalInfo(SIGSEGV, SI_KERNEL))) return;
  die(thread, { signal: SIGSEGV, cause: "signal" });
}

function deliverOne(thread: Thread): void {
  const { kernel, process, signals } = thread;
  if (signals.killedBy) {
    const { info, taker } = signals.killedBy;
    kernel.emit?.({ kind: "signal", pid: taker.tid, info });
    kernel.tracer?.acquire(thread, info);
    abandonCall(thread);
    return die(thread, { signal: info.signo, cause: "signal" }, taker);
  }
  if (process.stopSignal !== undefined) return stopThread(thread);
  const info = takeSignal(thread, ~signals.mask);
  if (!info) return;
  const effect = process.actions.effectOf(info.signo);
  if (effect === "ignore") return;
  kernel.emit?.({ kind: "signal", pid: thread.tid, info });
  if (effect === "stop") {
    // Nobody would continue an orphaned group, so only SIGSTOP itself stops one.
    if (info.signo !== SIGSTOP && isOrphaned(kernel, process.group)) return;
    kernel.signalPolicy.stop(process, info.signo);
  } else if (effect === "kill" || !startHandler(thread, info)) {
    die(thread, { signal: info.signo, cause: "signal" });
  }
}

/** Makes the thread run a handler next. False if not even that of `SIGSEGV` can be entered. */
function startHandler(thread: Thread, info: SignalInfo): boolean {
  const { process, signals, context, interruption } = thread;
  const { signo } = info;
  const action = process.actions.of(signo);
  if (action.flags & SA_RESETHAND) {
    touchAction(process, signo);
    process.actions = process.actions.with(signo, { ...action, handler: SIG_DFL });
  }
  const restarts = interruption === ERESTARTNOINTR ||
    (interruption === ERESTARTSYS && action.flags & SA_RESTART);
  if (interruption !== undefined && !restarts) context.finishSyscall(-EINTR);
  thread.interruption = thread.resumedDeadline = undefined;

  const { mask, savedMask = mask, stack } = signals;
  if (!context.enterHandler(action, info, savedMask, stack)) {
    if (signo === SIGSEGV) return false;
    raiseBadFrame(thread);
    return true;
  }
  signals.savedMask = undefined;
  if (stack.disarms) signals.stack = NO_STACK;
  setMask(thread, mask | action.mask | (action.flags & SA_NODEFER ? 0n : signalBit(signo)));
  return true;
}
