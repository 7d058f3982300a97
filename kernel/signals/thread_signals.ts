import type { Thread } from "../process/thread.ts";
import { type AlternateStack, NO_STACK } from "./alternate_stack.ts";
import { PendingSignals } from "./pending.ts";
import type { SignalQuota } from "./quota.ts";
import type { SignalInfo } from "./signal_info.ts";
import { hasSignal } from "./signal_sets.ts";

/** A signal that ends a process, and the thread that it was for. */
export interface FatalSignal {
  readonly info: SignalInfo;
  readonly taker: Thread;
}

/** The signal state of one thread. The actions, and another pending set, are its process's. */
export class ThreadSignals {
  /** The signals that it blocks. `setMask` changes it. */
  mask = 0n;
  /** The mask to go back to when `sigsuspend` or `ppoll` has been interrupted. */
  savedMask: bigint | undefined;
  /** The signals that it waits for in `sigtimedwait`. They are unblocked meanwhile. */
  awaited = 0n;
  /** Its own mask, during that wait. */
  maskOutsideWait = 0n;
  stack: AlternateStack = NO_STACK;
  /** The signals that are for this thread alone. */
  readonly pending: PendingSignals;
  /** Whether it must look at its signals before it sleeps or runs user code: `TIF_SIGPENDING`. */
  isSignalled = false;
  /** Once this is set, the thread never runs user code again. */
  killedBy: FatalSignal | undefined;

  constructor(quota: SignalQuota) {
    this.pending = new PendingSignals(quota);
  }

  blocks(signal: number): boolean {
    return hasSignal(this.mask, signal);
  }

  /** The state of a new thread or child: the same mask and stack, and nothing pending. */
  fork(): ThreadSignals {
    const child = new ThreadSignals(this.pending.quota);
    child.mask = this.mask;
    child.stack = this.stack;
    return child;
  }
}
