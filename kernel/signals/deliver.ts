// Acts on the current process's pending signals, on its way back to user code.

import { EINTR } from "../../abi/errno.ts";
import { SA_NODEFER, SA_RESETHAND, SA_RESTART, SIG_DFL } from "../../abi/sigaction.ts";
import { SIGALRM, SIGSEGV, SIGSTOP } from "../../abi/signals.ts";
import { signalBit } from "../../abi/structs.ts";
import { ITIMER_REAL } from "../../abi/time.ts";
import { die } from "../process/exit.ts";
import { isOrphaned } from "../process/job_control.ts";
import type { Process } from "../process/process.ts";
import { ERESTARTSYS } from "../scheduling/wait.ts";
import { tellParent } from "./send.ts";
import type { SignalInfo } from "./signal_info.ts";
import { stopsByDefault } from "./state.ts";

/** Delivers every signal that is pending and not blocked. The process may stop or end here. */
export function deliverSignals(process: Process): void {
  const { signals, kernel, tid: pid, leader } = process;
  if (leader.stopping) return kernel.scheduler.suspend(process, "stopped");
  for (let info = signals.deliverable(); info; info = signals.deliverable()) {
    const { signo } = info;
    takeSignal(process, info);
    if (signals.ignores(signo)) continue;
    kernel.emit?.({ kind: "signal", pid, info });
    if (signals.action(signo).handler !== SIG_DFL) {
      if (!startHandler(process, info)) return die(process, { signal: SIGSEGV, cause: "signal" });
    } else if (stopsByDefault(signo)) {
      // Nobody would continue an orphaned group, so only SIGSTOP itself stops one.
      if (signo !== SIGSTOP && isOrphaned(kernel, leader.group)) continue;
      kernel.scheduler.suspend(process, "stopped");
      leader.stopping = true;
      return tellParent(leader, (signo << 8) | 0x7f);
    } else {
      return die(process, { signal: signo, cause: "signal" });
    }
  }
  // If no handler ran, an interrupted call has no result yet, and so runs again.
  process.interruption = undefined;
  signals.mask = signals.suspendedMask ?? signals.mask;
  signals.suspendedMask = undefined;
}

/** Takes a signal off the pending list. */
export function takeSignal({ signals, leader }: Process, info: SignalInfo): void {
  signals.discard((other) => other === info);
  if (signals.pendingCount === 0) leader.recharge("signals", 0);
  if (info.signo === SIGALRM) leader.timers.repeat(ITIMER_REAL);
}

/** Makes the process run its handler next. False if it cannot be entered. */
export function startHandler(process: Process, info: SignalInfo): boolean {
  const { signals, context, interruption } = process;
  const action = signals.action(info.signo);
  const restarts = interruption === ERESTARTSYS && action.flags & SA_RESTART;
  if (interruption !== undefined && !restarts) context.finishSyscall(-EINTR);
  process.interruption = process.resumedDeadline = undefined;

  const savedMask = signals.suspendedMask ?? signals.mask;
  if (!context.enterHandler(action, info, savedMask, signals.stack)) return false;
  signals.suspendedMask = undefined;
  signals.mask |= action.mask | (action.flags & SA_NODEFER ? 0n : signalBit(info.signo));
  if (action.flags & SA_RESETHAND) signals.setAction(info.signo, { ...action, handler: SIG_DFL });
  return true;
}
