// A process's three interval timers. Times are in nanoseconds.

import { SI_KERNEL } from "../../abi/sigaction.ts";
import { SIGALRM, SIGPROF, SIGVTALRM } from "../../abi/signals.ts";
import { ITIMER_REAL } from "../../abi/time.ts";
import type { Process } from "../process/process.ts";
import { signalProcess } from "../signals/send.ts";
import { signalInfo } from "../signals/signal_info.ts";
import { STEP_TIME } from "./clock.ts";
import type { Timer } from "./timer_heap.ts";

/** The signal of each timer, by its `ITIMER_` number. */
export const TIMER_SIGNALS: readonly number[] = [SIGALRM, SIGVTALRM, SIGPROF];

interface IntervalTimer extends Timer {
  readonly interval: number;
  fired: boolean;
}

/** The timers of one process. A child starts with none; `execve` keeps them. */
export class IntervalTimers {
  readonly #timers = new Map<number, IntervalTimer>();

  constructor(private readonly process: Process) {}

  /** The time until a timer fires, or 0 if it is off; and its period. */
  get(which: number): { value: number; interval: number } {
    const timer = this.#timers.get(which);
    if (!timer) return { value: 0, interval: 0 };
    // A running timer never reads 0, which would mean that it is off.
    const value = timer.fired ? 0 : Math.max(1000, timer.deadline - this.#now(which));
    return { value, interval: timer.interval };
  }

  /** Starts a timer, or with a `value` of 0 stops it. */
  set(which: number, value: number, interval: number): void {
    const { process } = this;
    const old = this.#timers.get(which);
    if (old) process.kernel.clock.cancel(old);
    this.#timers.delete(which);
    if (value === 0) return;
    const timer: IntervalTimer = {
      deadline: this.#now(which) + value,
      interval,
      fired: false,
      fire(): void {
        timer.fired = true;
        signalProcess(process.leader, signalInfo(TIMER_SIGNALS[which], SI_KERNEL));
      },
    };
    this.#timers.set(which, timer);
    if (which === ITIMER_REAL) process.kernel.clock.set(timer);
  }

  /** Fires the timers that count the process's own time. It has just run. */
  tick(): void {
    for (const [which, timer] of this.#timers) {
      if (which === ITIMER_REAL || timer.fired || timer.deadline > this.#now(which)) continue;
      timer.fire();
      this.repeat(which);
    }
  }

  /**
   * Starts a fired timer's next period. As in Linux, `ITIMER_REAL` does so only once its signal is
   * taken; so a timer that nobody hears cannot keep a deadlocked machine turning.
   */
  repeat(which: number): void {
    const timer = this.#timers.get(which);
    if (!timer?.fired) return;
    const { deadline, interval } = timer;
    const late = Math.max(0, this.#now(which) - deadline);
    this.set(which, interval && interval - late % interval, interval);
  }

  #now(which: number): number {
    return which === ITIMER_REAL ? this.process.kernel.clock.now : this.process.steps * STEP_TIME;
  }
}
