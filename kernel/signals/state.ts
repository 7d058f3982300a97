// One process's signal actions, mask and pending signals.

import { SIG_DFL, SIG_IGN } from "../../abi/sigaction.ts";
import {
  SIGCHLD,
  SIGCONT,
  SIGKILL,
  SIGSTOP,
  SIGTTOU,
  SIGURG,
  SIGWINCH,
} from "../../abi/signals.ts";
import { type Sigaction, signalBit } from "../../abi/structs.ts";

/** What a handler learns of its signal: `siginfo_t`. Fields that do not apply are 0. */
export interface SignalInfo {
  /** The signal. */
  signo: number;
  /** Why it was sent: `SI_USER`, `SEGV_ACCERR`, `CLD_EXITED` and so on. */
  code: number;
  /** The address that faulted. */
  addr: number;
  /** The sender, or the child. */
  pid: number;
  /** That process's real user. */
  uid: number;
  /** The child's exit status or signal. */
  status: number;
}

/** A `SignalInfo` with the fields that matter. */
export function signalInfo(signo: number, code: number, rest?: Partial<SignalInfo>): SignalInfo {
  return { signo, code, addr: 0, pid: 0, uid: 0, status: 0, ...rest };
}

/** The signals that no mask can hold. */
export const UNBLOCKABLE: bigint = signalBit(SIGKILL) | signalBit(SIGSTOP);

const DEFAULT_ACTION: Sigaction = { handler: SIG_DFL, flags: 0, mask: 0n };

/** Whether a signal's default action is to stop the process. */
export function stopsByDefault(signal: number): boolean {
  return signal >= SIGSTOP && signal <= SIGTTOU;
}

/** The signal side of a process. */
export class SignalState {
  mask = 0n;
  /** The mask to go back to when `sigsuspend` ends. */
  suspendedMask: bigint | undefined;
  /** In order of arrival. */
  pending: SignalInfo[] = [];
  #actions = new Map<number, Sigaction>();

  action(signal: number): Sigaction {
    return this.#actions.get(signal) ?? DEFAULT_ACTION;
  }

  setAction(signal: number, action: Sigaction): void {
    this.#actions.set(signal, action);
  }

  blocks(signal: number): boolean {
    return (this.mask & signalBit(signal)) !== 0n;
  }

  /** Whether delivering a signal would do nothing. */
  ignores(signal: number): boolean {
    const { handler } = this.action(signal);
    if (handler !== SIG_DFL) return handler === SIG_IGN;
    return signal === SIGCHLD || signal === SIGCONT || signal === SIGURG || signal === SIGWINCH;
  }

  /** The pending signal to deliver next: `SIGKILL`, or else the lowest that is not blocked. */
  deliverable(): SignalInfo | undefined {
    let next: SignalInfo | undefined;
    for (const info of this.pending) {
      if (info.signo === SIGKILL) return info;
      if (!this.blocks(info.signo) && (!next || info.signo < next.signo)) next = info;
    }
    return next;
  }

  discard(matches: (signal: number) => boolean): void {
    this.pending = this.pending.filter(({ signo }) => !matches(signo));
  }

  /** A child's state: the same actions and mask, and nothing pending. */
  fork(): SignalState {
    const child = new SignalState();
    child.mask = this.mask;
    child.#actions = new Map(this.#actions);
    return child;
  }

  /** At exec, handlers go with the old program. Ignored signals stay ignored. */
  resetHandlers(): void {
    for (const [signal, { handler }] of this.#actions) {
      this.setAction(signal, {
        ...DEFAULT_ACTION,
        handler: handler === SIG_IGN ? SIG_IGN : SIG_DFL,
      });
    }
  }
}
