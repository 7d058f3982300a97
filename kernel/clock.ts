// Virtual time. It advances with work, and jumps to the next timer when every process sleeps.

import { countLeading } from "./search.ts";

/** Nanoseconds in a second. */
export const SECOND = 1e9;
/** The unit of `times` and of `/proc`, in nanoseconds. */
export const CLOCK_TICK: number = SECOND / 100;
/** What one step takes in nanoseconds. */
export const STEP_TIME = 100;
/** When every machine boots, in seconds since 1970: the start of 2025, UTC. */
export const BOOT_DATE = 1_735_689_600;

/** As in Linux, a time past 64 signed bits of nanoseconds never comes. */
const END_OF_TIME = 2 ** 63;

/** Something to do at a time. */
export interface Timer {
  /** Nanoseconds since boot. */
  readonly deadline: number;
  fire(): void;
}

/** A machine's clock and timers. */
export class Clock {
  /** The work done since boot. */
  steps = 0;
  #skipped = 0;
  /** Soonest first. Equal deadlines fire in the order they were set. */
  readonly #timers: Timer[] = [];

  /** Nanoseconds since boot. */
  get now(): number {
    return this.#skipped + this.steps * STEP_TIME;
  }

  /** Whole seconds since 1970. */
  get date(): number {
    return BOOT_DATE + Math.floor(this.now / SECOND);
  }

  get hasTimers(): boolean {
    return this.#timers.length > 0;
  }

  set(timer: Timer): void {
    if (timer.deadline >= END_OF_TIME) return;
    this.#timers.splice(this.#countDueBy(timer.deadline), 0, timer);
  }

  cancel(timer: Timer): void {
    const timers = this.#timers;
    for (
      let index = this.#countDueBy(timer.deadline) - 1;
      timers[index]?.deadline === timer.deadline;
      index--
    ) {
      if (timers[index] === timer) return void timers.splice(index, 1);
    }
  }

  fireDueTimers(): void {
    while (this.#timers.length > 0 && this.#timers[0].deadline <= this.now) {
      this.#timers.shift()!.fire();
    }
  }

  /** Skips to the next timer and fires it. False if there is none. */
  jump(): boolean {
    const timer = this.#timers.shift();
    if (!timer) return false;
    this.#skipped += Math.max(0, timer.deadline - this.now);
    timer.fire();
    return true;
  }

  #countDueBy(time: number): number {
    return countLeading(this.#timers, ({ deadline }) => deadline <= time);
  }
}
