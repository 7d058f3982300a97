// The clock of a thread or a process. It runs only while its owner does.

import { STEP_TIME } from "./clock.ts";
import { type Deadline, type Timer, TimerHeap } from "./timer_heap.ts";

/** What timers need of a clock, be it the machine's or a `CpuClock`. Times are in nanoseconds. */
export interface TimerClock {
  readonly now: number;
  /** The time from now to a deadline; negative if it has passed. */
  until(deadline: Deadline): number;
  set(timer: Timer): void;
  cancel(timer: Timer): void;
}

/** A thread or a process. */
export interface CpuUser {
  readonly steps: number;
  cpuClock: CpuClock | undefined;
}

/** The time that its owner has run, and the timers that wait for more. No deadline is a date. */
export class CpuClock implements TimerClock {
  readonly #timers = new TimerHeap();

  constructor(private readonly owner: CpuUser) {}

  /** An owner's clock, which is made when it is first asked for. */
  static of(owner: CpuUser): CpuClock {
    return owner.cpuClock ??= new CpuClock(owner);
  }

  get now(): number {
    return this.owner.steps * STEP_TIME;
  }

  until(deadline: number): number {
    return deadline - this.now;
  }

  set(timer: Timer): void {
    this.#timers.add(timer, timer.deadline as number);
  }

  cancel(timer: Timer): void {
    this.#timers.remove(timer);
  }

  fireDueTimers(): void {
    for (let timer; (timer = this.#timers.soonest) && timer.due! <= this.now;) {
      this.cancel(timer);
      timer.fire();
    }
  }
}
