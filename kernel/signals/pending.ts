// Signals that have been sent and not yet taken. A process has one such set, and so has each thread.

import { SI_USER } from "../../abi/sigaction.ts";
import { signalBit } from "../../abi/structs.ts";
import type { QueuedSignal, SignalQuota } from "./quota.ts";
import { type SignalInfo, signalInfo } from "./signal_info.ts";
import { FAULT_SIGNALS, hasSignal } from "./signal_sets.ts";

/** A pending set, and the queue that says who sent each signal and why. */
export class PendingSignals {
  set = 0n;
  /** In order of arrival. A signal that was sent past the quota is in the set, but not here. */
  queue: QueuedSignal[] = [];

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

  /** Takes the first of the `wanted` signals: a fault's, or else the lowest. */
  take(wanted: bigint): SignalInfo | undefined {
    if (this.set === 0n) return undefined;
    const ready = this.set & wanted;
    if (ready === 0n) return undefined;
    const signal = lowestSignal(ready & FAULT_SIGNALS || ready);
    const isIt = ({ info }: QueuedSignal): boolean => info.signo === signal;
    const index = this.queue.findIndex(isIt);
    const queued = index < 0 ? undefined : this.queue.splice(index, 1)[0];
    if (!this.queue.some(isIt)) this.set &= ~signalBit(signal);
    if (!queued) return signalInfo(signal, SI_USER);
    this.quota.release(queued);
    return queued.info;
  }

  /** Forgets every instance of some signals. */
  discard(signals: bigint): void {
    if (this.set === 0n) return;
    this.set &= ~signals;
    this.queue = this.queue.filter((queued) => {
      const stays = !hasSignal(signals, queued.info.signo);
      if (!stays) this.quota.release(queued);
      return stays;
    });
  }
}

function lowestSignal(set: bigint): number {
  return Math.log2(Number(set & -set)) + 1;
}
