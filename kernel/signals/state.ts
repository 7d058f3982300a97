// One thread's signal actions, mask and pending signals.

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
import { type AlternateStack, NO_STACK } from "./alternate_stack.ts";
import type { SignalInfo } from "./signal_info.ts";

/** The signals that no mask can hold. */
export const UNBLOCKABLE: bigint = signalBit(SIGKILL) | signalBit(SIGSTOP);

const DEFAULT_ACTION: Sigaction = { handler: SIG_DFL, flags: 0, mask: 0n };

/** Whether a signal's default action is to stop the process. */
export function stopsByDefault(signal: number): boolean {
  return signal >= SIGSTOP && signal <= SIGTTOU;
}

/** A signal that has been sent and not yet taken. */
interface Pending {
  readonly info: SignalInfo;
  /** The thread that is to take it; otherwise any may. */
  readonly thread: SignalState | undefined;
}

/** The signal side of a thread. Actions and the list of pending signals are its whole process's. */
export class SignalState {
  mask = 0n;
  /** The mask to go back to when `sigsuspend` ends. */
  suspendedMask: bigint | undefined;
  /** The signals that it waits for in `sigtimedwait`. */
  awaited = 0n;
  stack: AlternateStack = NO_STACK;

  /** @param shared `pending` is in order of arrival. */
  constructor(
    private readonly shared: { actions: readonly Sigaction[]; pending: Pending[] } = {
      actions: [],
      pending: [],
    },
  ) {}

  action(signal: number): Sigaction {
    return this.shared.actions[signal] ?? DEFAULT_ACTION;
  }

  setAction(signal: number, action: Sigaction): void {
    // A copy, since a child starts with its parent's list.
    this.shared.actions = Object.assign([...this.shared.actions], { [signal]: action });
  }

  blocks(signal: number): boolean {
    return this.mask !== 0n && (this.mask & signalBit(signal)) !== 0n;
  }

  /** Whether this thread would take a signal now, by delivery or in `sigtimedwait`. */
  accepts(signal: number): boolean {
    return !this.blocks(signal) || (this.awaited & signalBit(signal)) !== 0n;
  }

  /** Whether delivering a signal would do nothing. */
  ignores(signal: number): boolean {
    const { handler } = this.action(signal);
    if (handler !== SIG_DFL) return handler === SIG_IGN;
    return signal === SIGCHLD || signal === SIGCONT || signal === SIGURG || signal === SIGWINCH;
  }

  /** How many signals are pending in the whole process. */
  get pendingCount(): number {
    return this.shared.pending.length;
  }

  /** The signals that are pending for this thread. */
  pendingSet(): bigint {
    return this.#own().reduce((bits, { info }) => bits | signalBit(info.signo), 0n);
  }

  /** Makes a signal pending, for one thread or for any. */
  post(info: SignalInfo, thread: SignalState | undefined): void {
    this.shared.pending.push({ info, thread });
  }

  /** The pending signal to deliver next. */
  deliverable(): SignalInfo | undefined {
    return this.shared.pending.length === 0 ? undefined : this.next(~this.mask);
  }

  /** The first pending signal of a set: `SIGKILL`, or else the lowest. */
  next(set: bigint): SignalInfo | undefined {
    let next: SignalInfo | undefined;
    for (const { info } of this.#own()) {
      if (!(set & signalBit(info.signo))) continue;
      if (info.signo === SIGKILL) return info;
      if (!next || info.signo < next.signo) next = info;
    }
    return next;
  }

  /** Forgets the pending signals that match, whichever thread they are for. */
  discard(matches: (info: SignalInfo) => boolean): void {
    this.shared.pending = this.shared.pending.filter(({ info }) => !matches(info));
  }

  /** Forgets the signals that were for this thread alone. */
  dropOwn(): void {
    this.shared.pending = this.shared.pending.filter(({ thread }) => thread !== this);
  }

  /** A child's state: the same actions, mask and stack, and nothing pending. */
  fork(): SignalState {
    const child = new SignalState({ actions: this.shared.actions, pending: [] });
    child.mask = this.mask;
    child.stack = this.stack;
    return child;
  }

  /** The state of a new thread of the same process. */
  forThread(): SignalState {
    const thread = new SignalState(this.shared);
    thread.mask = this.mask;
    return thread;
  }

  /** At exec, handlers and their stack go with the old program. Ignored signals stay ignored. */
  resetHandlers(): void {
    this.shared.actions = this.shared.actions.map((action) =>
      action?.handler === SIG_IGN ? { ...DEFAULT_ACTION, handler: SIG_IGN } : DEFAULT_ACTION
    );
    this.stack = NO_STACK;
  }

  #own(): Pending[] {
    return this.shared.pending.filter(({ thread = this }) => thread === this);
  }
}
