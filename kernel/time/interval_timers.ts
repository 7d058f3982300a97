// A process's three interval timers, and those who sleep on its CPU clocks. Times are in nanoseconds.

import { SI_KERNEL } from "../../abi/sigaction.ts";
import { SIGALRM, SIGPROF, SIGVTALRM } from "../../abi/signals.ts";
import { ITIMER_REAL, ITIMER_VIRTUAL } from "../../abi/time.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { signalProcess } from "../signals/send.ts";
import { signalInfo } from "../signals/signal_info.ts";
import { STEP_TIME } from "./clock.ts";
import type { Timer } from "./timer_heap.ts";

/** The signal of each timer, by its `ITIMER_` number. */
export const TIMER_SIGNALS: readonly number[] = [SIGALRM, SIGVTALRM, SIGPROF];

interface IntervalTimer extends Timer {
  readonly deadline: number;
  readonly interval: number;
  fired: boolean;
}

/** The timers of one process. A child starts with none; `execve` keeps them. */
export class IntervalTimers {
  /** By their `ITIMER_` numbers. */
  readonly #timers: (IntervalTimer | undefined)[] = [];
  /** The threads that sleep on one of its CPU clocks, each with whether its time has come. */
  cpuSleepers: Map<Thread, () => boolean> | undefined;

  constructor(private readonly process: Process) {}

  /** The time until a timer fires, or 0 if it is off; and its period. */
  get(which: number): { value: number; interval: number } {
    const timer = this.#timers[which];
    if (!timer) return { value: 0, interval: 0 };
    // A running timer never reads 0, which would mean that it is off.
    const value = timer.fired ? 0 : Math.max(1000, timer.deadline - this.#now(which));
    return { value, interval: timer.interval };
  }

  /** Starts a timer, or with a `value` of 0 stops it. */
  set(which: number, value: number, interval: number): void {
    const { process } = this;
    const old = this.#timers[which];
    if (old) {
      process.kernel.clock.cancel(old);
      this.#timers[which] = undefined;
    }
    if (value === 0) return;
    const timer: IntervalTimer = {
      deadline: this.#now(which) + value,
      interval,
      fired: false,
      fire(): void {
        timer.fired = true;
        // A profiler wants to interrupt the thread that has used the time.
        const addressed = which === ITIMER_REAL ? process.leader : process.kernel.running!;
        signalProcess(addressed, signalInfo(TIMER_SIGNALS[which], SI_KERNEL));
      },
    };
    this.#timers[which] = timer;
    if (which === ITIMER_REAL) process.kernel.clock.set(timer);
  }

  /** Fires the timers that count the process's own time. It has just run. */
  tick(): void {
    this.cpuSleepers?.forEach((isDue, sleeper) =>
      isDue() && sleeper.kernel.scheduler.wake(sleeper, "timed out")
    );
    for (let which = ITIMER_VIRTUAL; which < this.#timers.length; which++) {
      const timer = this.#timers[which];
      if (!timer || timer.fired || timer.deadline > this.#now(which)) continue;
      timer.fire();
      this.repeat(which);
    }
  }

  /**
   * Starts a fired timer's next period. As in Linux, `ITIMER_REAL` does so only once its signal is
   * taken; so a timer that nobody hears cannot keep a deadlocked machine turning.
   */
  repeat(which: number): void {
    const timer = this.#timers[which];
    if (!timer?.fired) return;
    const { deadline, interval } = timer;
    const late = Math.max(0, this.#now(which) - deadline);
    this.set(which, interval && interval - late % interval, interval);
  }

  #now(which: number): number {
    return which === ITIMER_REAL ? this.process.kernel.clock.now : this.process.steps * STEP_TIME;
  }
}
