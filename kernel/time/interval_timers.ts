// A process's three interval timers, and its limit on processor time. Times are in nanoseconds.

import { RLIMIT_CPU } from "../../abi/resource.ts";
import { SI_KERNEL } from "../../abi/sigaction.ts";
import { SIGALRM, SIGKILL, SIGPROF, SIGVTALRM, SIGXCPU } from "../../abi/signals.ts";
import { ITIMER_REAL } from "../../abi/time.ts";
import type { Process } from "../process/process.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { signalProcess } from "../signals/send.ts";
import { type SignalInfo, signalInfo } from "../signals/signal_info.ts";
import { SECOND, STEP_TIME, touchClock } from "./clock.ts";
import { CpuClock, type TimerClock } from "./cpu_clock.ts";
import type { Timer } from "./timer_heap.ts";

/** The signal of each timer, by its `ITIMER_` number. */
export const TIMER_SIGNALS: readonly number[] = [SIGALRM, SIGVTALRM, SIGPROF];

/** The `touches` of a call on the timers of a process, and of their firing. */
export function touchTimers(
  footprint: Footprint,
  _values: unknown,
  { pid }: { pid: number },
): void {
  footprint.writes(`timers of ${pid}`);
}

interface IntervalTimer extends Timer {
  readonly deadline: number;
  readonly interval: number;
  fired: boolean;
  /** Its signal, which is also the channel from whoever set it. */
  readonly info: SignalInfo;
}

/** The timers of one process. A child starts with none; `execve` keeps them. */
export class IntervalTimers {
  /** By their `ITIMER_` numbers. */
  readonly #timers: (IntervalTimer | undefined)[] = [];

  constructor(private readonly process: Process) {}

  /** The time until a timer fires, or 0 if it is off; and its period. */
  get(which: number): { value: number; interval: number } {
    const timer = this.#timers[which];
    if (!timer) return { value: 0, interval: 0 };
    if (this.process.kernel.footprint) touchClock(this.process.kernel.footprint);
    // A running timer never reads 0, which would mean that it is off.
    const value = timer.fired ? 0 : Math.max(1000, this.#clock(which).until(timer.deadline));
    return { value, interval: timer.interval };
  }

  /** Starts a timer, or with a `value` of 0 stops it. */
  set(which: number, value: number, interval: number): void {
    const { tracer, running } = this.process.kernel;
    const info = signalInfo(TIMER_SIGNALS[which], SI_KERNEL);
    if (value !== 0) tracer?.release(running!, info);
    this.#start(which, value, interval, info);
  }

  #start(which: number, value: number, interval: number, info: SignalInfo): void {
    const { process } = this;
    const old = this.#timers[which];
    if (old) {
      this.#clock(which).cancel(old);
      this.#timers[which] = undefined;
    }
    if (value === 0) return;
    const timer: IntervalTimer = {
      deadline: this.#clock(which).now + value,
      interval,
      fired: false,
      info,
      fire: (): void => {
        timer.fired = true;
        if (process.kernel.footprint) touchTimers(process.kernel.footprint, [], process);
        // A profiler wants to interrupt the thread that has used the time.
        const addressed = which === ITIMER_REAL ? process.leader : process.kernel.running!;
        signalProcess(addressed, info);
        if (which !== ITIMER_REAL) this.repeat(which);
      },
    };
    this.#timers[which] = timer;
    this.#clock(which).set(timer);
  }

  /** Fires the timers that count the time of the thread that has just run, and of its process. */
  tick(): void {
    const { kernel, cpuClock, steps, rlimits } = this.process;
    kernel.running!.cpuClock?.fireDueTimers();
    cpuClock?.fireDueTimers();
    if (steps * STEP_TIME >= rlimits[RLIMIT_CPU].cur * SECOND) this.#exceedCpuLimit();
  }

  /**
   * Starts a fired timer's next period. As in Linux, `ITIMER_REAL` does so only once its signal is
   * taken; so a timer that nobody hears cannot keep a deadlocked machine turning.
   */
  repeat(which: number): void {
    const timer = this.#timers[which];
    if (!timer?.fired) return;
    const { deadline, interval, info } = timer;
    const late = Math.max(0, -this.#clock(which).until(deadline));
    this.#start(which, interval && interval - late % interval, interval, info);
  }

  #clock(which: number): TimerClock {
    return which === ITIMER_REAL ? this.process.kernel.clock : CpuClock.of(this.process);
  }

  /** As in Linux, each `SIGXCPU` moves the soft limit on, so the next comes a second later. */
  #exceedCpuLimit(): void {
    const { process } = this;
    const { cur, max } = process.rlimits[RLIMIT_CPU];
    const isHard = process.steps * STEP_TIME >= max * SECOND;
    if (!isHard) process.rlimits = process.rlimits.with(RLIMIT_CPU, { cur: cur + 1, max });
    signalProcess(process.kernel.running!, signalInfo(isHard ? SIGKILL : SIGXCPU, SI_KERNEL));
  }
}
