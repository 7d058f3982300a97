// Virtual time. It advances with work, and jumps to the next timer when every thread sleeps.

import type { Timespec } from "../../abi/structs.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { type Deadline, type Timer, TimerHeap } from "./timer_heap.ts";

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

/** The moment that comes some nanoseconds after another. */
export function after(moment: Timespec, nanoseconds: number): Timespec;
export function after(moment: Deadline, nanoseconds: number): Deadline;
export function after(moment: Deadline, nanoseconds: number): Deadline {
  if (typeof moment === "number") return moment + nanoseconds;
  const part = nanoseconds % SECOND;
  const carry = Math.floor((moment.nsec + part) / SECOND);
  return {
    sec: moment.sec + Math.round((nanoseconds - part) / SECOND) + carry,
    nsec: moment.nsec + part - carry * SECOND,
  };
}

/** The `touches` of a call that reads the time. Readings keep their order, and no other step has one. */
export function touchClock(footprint: Footprint): void {
  footprint.writes("clock");
}

/** A machine's clock and timers. */
export class Clock {
  /** The work done since boot. */
  steps = 0;
  /** The step at which a timer last fired. */
  firedAt = -1;
  footprint: Footprint | undefined;
  #skipped = 0;
  /** The date at boot, as the wall clock now has it. */
  #origin: Timespec = { sec: BOOT_DATE, nsec: 0 };
  readonly #timers = new TimerHeap();

  /** Nanoseconds since boot. */
  get now(): number {
    return this.#skipped + this.steps * STEP_TIME;
  }

  /** Whole seconds since 1970. */
  get date(): number {
    return this.#origin.sec + Math.floor((this.#origin.nsec + this.now) / SECOND);
  }

  /** What `CLOCK_REALTIME` shows now. */
  get wallTime(): Timespec {
    return after(this.#origin, this.now);
  }

  /** Sets the wall clock, and with it every timer that waits for a date. */
  set wallTime(time: Timespec) {
    this.#origin = after(time, -this.now);
    for (const timer of this.#timers.dated()) {
      this.cancel(timer);
      this.set(timer);
    }
  }

  /** The nanoseconds from now to a deadline; negative if it has passed. */
  until(deadline: Deadline): number {
    return this.#sinceBoot(deadline) - this.now;
  }

  get hasTimers(): boolean {
    return this.#timers.soonest !== undefined;
  }

  /** When the next timer fires; `Infinity` if none is set. */
  get nextTimer(): number {
    return this.#timers.soonest?.due ?? Infinity;
  }

  /** Lets some nanoseconds pass with no work done. */
  skip(nanoseconds: number): void {
    this.#skipped += nanoseconds;
  }

  set(timer: Timer): void {
    const { deadline } = timer;
    if ((typeof deadline === "number" ? deadline : deadline.sec * SECOND) >= END_OF_TIME) return;
    this.footprint?.timer("set");
    this.#timers.add(timer, Math.max(0, this.#sinceBoot(deadline)));
  }

  cancel(timer: Timer): void {
    if (timer.place !== undefined) this.footprint?.timer("cancel");
    this.#timers.remove(timer);
  }

  fireDueTimers(): void {
    while (this.hasTimers && this.#timers.soonest!.due! <= this.now) this.jump();
  }

  /** Fires the next timer, skipping to its time if that has not come. False if there is none. */
  jump(): boolean {
    const timer = this.#timers.soonest;
    if (!timer) return false;
    this.footprint?.timer("fire");
    this.firedAt = this.steps;
    this.#timers.remove(timer);
    this.skip(Math.max(0, timer.due! - this.now));
    timer.fire();
    return true;
  }

  #sinceBoot(deadline: Deadline): number {
    if (typeof deadline === "number") return deadline;
    return (deadline.sec - this.#origin.sec) * SECOND + (deadline.nsec - this.#origin.nsec);
  }
}
