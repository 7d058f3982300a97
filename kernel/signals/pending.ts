// Signals that have been sent and not yet taken. A process has one such set, and so has each thread.

import { SI_USER } from "../../abi/sigaction.ts";
import { signalBit } from "../../abi/structs.ts";
import type { QueuedSignal, SignalQuota } from "./quota.ts";
import { type SignalInfo, signalInfo } from "./signal_info.ts";
import { FAULT_SIGNALS, hasSignal } from "./signal_sets.ts";

/** The one signal that a timer sends again and again. The timer keeps its room in the quota. */
export interface TimerSignal extends QueuedSignal {
  isQueued: boolean;
  /** A thread has taken it. Returns what to deliver, or nothing if the timer has changed since. */
  taken(): SignalInfo | undefined;
  /** It was ignored or discarded. */
  dropped(): void;
}

/** A pending set, and the queue that says who sent each signal and why. */
export class PendingSignals {
  set = 0n;
  /** In order of arrival. A signal that was sent past the quota is in the set, but not here. */
  queue: (QueuedSignal | TimerSignal)[] = [];

  constructor(readonly quota: SignalQuota) {}

  /** Makes a signal pending. With `queued`, for which the quota has room, it keeps its details. */
  add(signal: number, queued: QueuedSignal | undefined): void {
    this.set |= signalBit(signal);
    if (queued) this.queue.push(queued);
  }

  /** Whether a signal is pending that a mask does not block. */
  hasAnyBut(mask: bigint): boolean {
    return this.set !== 0n && (this.set & ~mask) !== 0n;
  }

  /** The details of a signal's oldest instance, if they were kept. */
  first(signal: number): SignalInfo | undefined {
    return this.queue.find(({ info }) => info.signo === signal)?.info;
  }

  /** Takes the first of the `wanted` signals: a fault's, or else the lowest. */
  take(wanted: bigint): SignalInfo | undefined {
    while (this.set !== 0n) {
      const ready = this.set & wanted;
      if (ready === 0n) break;
      const info = this.#takeFirst(lowestSignal(ready & FAULT_SIGNALS || ready));
      if (info) return info;
    }
  }

  /** Forgets every instance of some signals. */
  discard(signals: bigint): void {
    if (this.set === 0n) return;
    this.set &= ~signals;
    this.#drop(({ signo }) => hasSignal(signals, signo));
  }

  /** Forgets the signals that have one `si_code`. */
  discardSentBy(code: number): void {
    for (const { info } of this.queue) if (info.code === code) this.set &= ~signalBit(info.signo);
    this.#drop((info) => info.code === code);
    for (const { info } of this.queue) this.set |= signalBit(info.signo);
  }

  #takeFirst(signal: number): SignalInfo | undefined {
    const isIt = ({ info }: QueuedSignal): boolean => info.signo === signal;
    const index = this.queue.findIndex(isIt);
    const queued = index < 0 ? undefined : this.queue.splice(index, 1)[0];
    if (!this.queue.some(isIt)) this.set &= ~signalBit(signal);
    if (!queued) return signalInfo(signal, SI_USER);
    if (isTimerSignal(queued)) {
      queued.isQueued = false;
      return queued.taken();
    }
    this.quota.release(queued);
    return queued.info;
  }

  #drop(matches: (info: SignalInfo) => boolean): void {
    this.queue = this.queue.filter((queued) => {
      if (!matches(queued.info)) return true;
      if (isTimerSignal(queued)) {
        queued.isQueued = false;
        queued.dropped();
      } else this.quota.release(queued);
      return false;
    });
  }
}

/** Whether a queued signal is a timer's. */
export function isTimerSignal(queued: QueuedSignal): queued is TimerSignal {
  return "taken" in queued;
}

function lowestSignal(set: bigint): number {
  return Math.log2(Number(set & -set)) + 1;
}
