// Which thread looks at a pending signal.
//
// A signal for a process stays the process's until a thread takes it. So the choice made here only
// says who is woken, and it is made again if that thread blocks the signal or exits first.

import { SIGKILL } from "../../abi/signals.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { threadsName } from "../process/touches.ts";
import type { SignalInfo } from "./signal_info.ts";
import { CORE_SIGNALS, hasSignal, UNBLOCKABLE } from "./signal_sets.ts";
import type { FatalSignal } from "./thread_signals.ts";
import { touchSignals } from "./touches.ts";

/** Whom a signal is for: the addressed thread alone, or any thread of its process. */
export type SignalScope = "thread" | "process";

/** Linux's choice: the addressed thread if it can take the signal now, or else the next that can. */
export function routeSignal(addressed: Thread, info: SignalInfo, scope: SignalScope): void {
  const { process } = addressed;
  let taker: Thread | undefined = addressed;
  if (!canTake(addressed, info.signo)) {
    if (scope === "thread") return;
    taker = threadsFrom(process, process.lastSignalled).find((other) => canTake(other, info.signo));
    if (!taker) return;
    process.lastSignalled = taker;
  }
  if (killsAtOnce(taker, info.signo)) killProcess({ info, taker });
  else interrupt(taker);
}

/** Makes a thread look at its signals, and cuts its wait short. */
export function interrupt(thread: Thread): void {
  thread.signals.isSignalled = true;
  if (!thread.wait?.onlyKillInterrupts) thread.kernel.scheduler.wake(thread, "interrupted");
}

/** Dooms every thread of the taker's process. The first of them to run ends it. */
export function killProcess(fatal: FatalSignal): void {
  const { process } = fatal.taker;
  process.cancelStop();
  process.setWaitStatus(undefined);
  for (const thread of process.threads) killThread(thread, fatal);
}

/** Dooms a thread, and gets it out of any wait. The first fatal signal is the one that counts. */
export function killThread(thread: Thread, fatal: FatalSignal): void {
  const { signals, kernel: { scheduler } } = thread;
  signals.killedBy ??= fatal;
  signals.isSignalled = true;
  scheduler.wake(thread, "interrupted");
}

/** Changes the current thread's mask. */
export function setMask(thread: Thread, wanted: bigint): void {
  const { kernel, process, signals } = thread;
  const mask = wanted & ~UNBLOCKABLE;
  if (mask === signals.mask) return;
  if (kernel.footprint?.canTell("ignored signals")) kernel.footprint.addsTo(threadsName(process));
  if (signals.isSignalled) handOverSignals(thread, mask & ~signals.mask);
  signals.mask = mask;
  recheckSignals(thread);
}

/** Works out afresh whether a thread has anything to act on. */
export function recheckSignals({ signals, process }: Thread): void {
  signals.isSignalled = signals.killedBy !== undefined || process.stopSignal !== undefined ||
    signals.pending.hasAnyBut(signals.mask) || process.pending.hasAnyBut(signals.mask);
}

/** A signalled thread will not take some of its process's signals after all. Wakes others that can. */
export function handOverSignals(thread: Thread, refused: bigint): void {
  const { process } = thread;
  let left = process.pending.set & refused;
  if (left === 0n) return;
  for (const other of threadsFrom(process, thread)) {
    if (other === thread) continue;
    touchSignals(process);
    if ((left & ~other.signals.mask) === 0n) continue;
    left &= other.signals.mask;
    interrupt(other);
  }
}

function canTake(thread: Thread, signal: number): boolean {
  const { signals, state, kernel } = thread;
  if (state === "exited" || signals.blocks(signal)) return false;
  if (signal === SIGKILL) return true;
  return state !== "stopped" && (thread === kernel.scheduler.current || !signals.isSignalled);
}

function killsAtOnce({ process, signals, wait }: Thread, signal: number): boolean {
  if (process.actions.effectOf(signal) !== "kill") return false;
  if (hasSignal(signals.maskOutsideWait, signal)) return false;
  if (!hasSignal(CORE_SIGNALS, signal)) return true;
  // On Linux the taker itself must write the core file. So such a signal has to wait for the end
  // of a `vfork`, and `sigtimedwait` can take it first.
  return !wait?.onlyKillInterrupts && !hasSignal(signals.awaited, signal);
}

/** A process's threads in a circle, starting at `first` if that is still one of them. */
function threadsFrom({ threads }: Process, first: Thread | undefined): Thread[] {
  const start = first ? threads.indexOf(first) : 0;
  return start <= 0 ? threads : [...threads.slice(start), ...threads.slice(0, start)];
}
