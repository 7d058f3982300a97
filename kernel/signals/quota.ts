// Bounds the signals that wait in queues: by `RLIMIT_SIGPENDING` for each user, and by memory.

import { SIGRTMIN } from "../../abi/signals.ts";
import type { PhysicalMemory } from "../../mm/physical_memory.ts";
import type { SignalInfo } from "./signal_info.ts";

/** What a queued real-time signal is charged, in bytes. Of any other, a set holds just one. */
const SIGNAL_COST = 128;

/** A signal in a queue, and the user whose limit it counts against. */
export interface QueuedSignal {
  readonly info: SignalInfo;
  readonly user: number;
}

/** The queued signals of a machine. */
export class SignalQuota {
  /** How many each user has. */
  readonly counts: Map<number, number> = new Map();

  constructor(private readonly memory: PhysicalMemory) {}

  /** Counts a signal in. False if its user has `limit` already, or there is no memory. */
  reserve({ info, user }: QueuedSignal, limit: number): boolean {
    const count = this.counts.get(user) ?? 0;
    if (count >= limit || !this.memory.charge(costOf(info))) return false;
    this.counts.set(user, count + 1);
    return true;
  }

  release({ info, user }: QueuedSignal): void {
    const count = this.counts.get(user)! - 1;
    if (count === 0) this.counts.delete(user);
    else this.counts.set(user, count);
    this.memory.refund(costOf(info));
  }
}

function costOf({ signo }: SignalInfo): number {
  return signo >= SIGRTMIN ? SIGNAL_COST : 0;
}
