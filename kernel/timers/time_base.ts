// The clock that a POSIX timer counts on. Its times are `bigint` nanoseconds, since a date has too
// many for a `number`, and a period must keep its phase exactly.

import type { Timespec } from "../../abi/structs.ts";
import type { Kernel } from "../kernel.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { SECOND } from "../time/clock.ts";
import { CpuClock, type TimerClock } from "../time/cpu_clock.ts";
import type { Deadline } from "../time/timer_heap.ts";

const BIG_SECOND = BigInt(SECOND);

/** A `timespec` in nanoseconds. */
export function joinTime({ sec, nsec }: Timespec): bigint {
  return BigInt(sec) * BIG_SECOND + BigInt(nsec);
}

/** Nanoseconds as a `timespec`. */
export function splitTime(time: bigint): Timespec {
  return { sec: Number(time / BIG_SECOND), nsec: Number(time % BIG_SECOND) };
}

/** The machine's clock, or the CPU clock of an `owner`. */
export class TimeBase {
  readonly clock: TimerClock;

  /** @param showsDate Whether an absolute time on it is a date. */
  constructor(
    private readonly kernel: Kernel,
    readonly showsDate: boolean,
    private readonly owner: Thread | Process | undefined,
  ) {
    this.clock = owner ? CpuClock.of(owner) : kernel.clock;
  }

  /** A CPU clock goes when its owner's id does. */
  exists(): boolean {
    const { owner, kernel: { threads, processes } } = this;
    return !owner || ("tid" in owner ? threads.get(owner.tid) : processes.get(owner.pid)) === owner;
  }

  now(asDate: boolean): bigint {
    return asDate ? joinTime(this.kernel.clock.wallTime) : BigInt(this.clock.now);
  }

  deadline(time: bigint, isDate: boolean): Deadline {
    return isDate ? splitTime(time) : Number(time);
  }
}
