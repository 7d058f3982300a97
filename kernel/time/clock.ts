// Virtual time. It advances with work, and jumps to the next timer when every thread sleeps.

import type { Timespec } from "../../abi/structs.ts";
import { type Timer, TimerHeap } from "./timer_heap.ts";

/** Nanoseconds in a second. */
export const SECOND = 1e9;
/** The unit of `times` and of `/proc`, in nanoseconds. */
export const CLOCK_TICK: number = SECOND / 100;
/** What one step takes in nanoseconds. */
export const STEP_TIME = 100;
/** When every machine boots, in seconds since 1970: the start of 2025, UTC. */
export const BOOT_DATE = 1_735_689_600;

/** As in Linux, a time past 64 signed bits of nanoseconds never comes. */
export const END_OF_TIME: number = 2 ** 63;

/** The whole clock ticks in some steps. */
export function ticksOf(steps: number): number {
  return Math.floor(steps * STEP_TIME / CLOCK_TICK);
}

/** A machine's clock and timers. */
export class Clock {
  /** The work done since boot. */
  steps = 0;
  #skipped = 0;
  readonly #timers = new TimerHeap();

  /** Nanoseconds since boot. */
  get now(): number {
    return this.#skipped + this.steps * STEP_TIME;
  }

  /** Whole seconds since 1970. */
  get date(): number {
    return BOOT_DATE + Math.floor(this.now / SECOND);
  }

  /** What `CLOCK_REALTIME` shows now. */
  get wallTime(): Timespec {
    return { sec: this.date, nsec: this.now % SECOND };
  }

  get hasTimers(): boolean {
    return this.#timers.soonest !== undefined;
  }

  set(timer: Timer): void {
    if (timer.deadline < END_OF_TIME) this.#timers.add(timer);
  }

  cancel(timer: Timer): void {
    this.#timers.remove(timer);
  }

  fireDueTimers(): void {
    while (this.hasTimers && this.#timers.soonest!.deadline <= this.now) this.jump();
  }

  /** Fires the next timer, skipping to its time if that has not come. False if there is none. */
  jump(): boolean {
    const timer = this.#timers.soonest;
    if (!timer) return false;
    this.#timers.remove(timer);
    this.#skipped += Math.max(0, timer.deadline - this.now);
    timer.fire();
    return true;
  }
}
