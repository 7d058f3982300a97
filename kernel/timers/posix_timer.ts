// One POSIX timer. It has a single signal, which it sends again and again:
//
//   off --set--> armed --expires--> expired --its signal is taken--> armed, if it has a period
//
// So a timer stands still while its signal waits, and the periods that it missed are counted only
// afterwards. One that nobody hears costs nothing, and cannot keep a deadlocked machine turning.

import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import type { TimerSignal } from "../signals/pending.ts";
import { sendTimerSignal } from "../signals/send.ts";
import type { SignalInfo } from "../signals/signal_info.ts";
import { touchClock } from "../time/clock.ts";
import { touchTimers } from "../time/interval_timers.ts";
import type { Timer } from "../time/timer_heap.ts";
import type { TimeBase } from "./time_base.ts";

/** Linux's `DELAYTIMER_MAX`. */
const MAX_OVERRUN = 2n ** 31n - 1n;
/** As in Linux, times stop at 64 signed bits of nanoseconds. */
const MAX_TIME = 2n ** 63n - 1n;

/** The time until a timer expires, or 0 if it is off; and its period. Both are in nanoseconds. */
export interface Setting {
  readonly value: bigint;
  readonly interval: bigint;
}

/** Whom a timer signals. With `SIGEV_NONE` it is nobody. */
export type Recipient = Thread | "process" | "nobody";

/** What a timer is made from. */
export interface TimerSpec {
  readonly process: Process;
  readonly base: TimeBase;
  readonly recipient: Recipient;
  readonly info: SignalInfo;
  /** The user whose `RLIMIT_SIGPENDING` it counts against. */
  readonly user: number;
}

/** A timer of `timer_create`. */
export class PosixTimer implements TimerSignal {
  readonly info: SignalInfo;
  readonly user: number;
  state: "off" | "armed" | "expired" | "deleted" = "off";
  isQueued = false;
  /** Whether its signal was ignored, and is to be sent again once it no longer is. */
  isIgnored = false;
  /** The overrun of the signal that was taken last. */
  lastOverrun = 0;
  /** Its place in its clock's heap while it is armed. */
  alarm: Timer | undefined;
  #expiry = 0n;
  #interval = 0n;
  /** Whether `#expiry` is a date. A time that was given from now does not follow the wall clock. */
  #isDate = false;
  /** How often it has expired since its signal was last taken, as far as has been counted. */
  #expirations = 0n;
  /** Whether it had a period when it last expired. Only then is an ignored signal kept. */
  #wasPeriodic = false;

  /** @param free Is called once it has been deleted and its signal has left the queue. */
  constructor(readonly spec: TimerSpec, private readonly free: (timer: PosixTimer) => void) {
    this.info = spec.info;
    this.user = spec.user;
  }

  get(): Setting {
    const interval = this.#interval;
    if (this.state === "off" || !this.spec.base.exists()) return { value: 0n, interval: 0n };
    const { footprint } = this.spec.process.kernel;
    if (footprint) touchClock(footprint);
    if (this.state === "expired") this.#catchUp();
    const left = this.#expiry - this.#now();
    // Until its signal has been sent it does not read 0, which would mean that it is off.
    return { value: left > 0n ? left : this.state === "armed" ? 1n : 0n, interval };
  }

  /** Starts it, or with a `value` of 0 stops it. A signal of the old setting is never delivered. */
  set({ value, interval }: Setting, isAbsolute: boolean): void {
    this.#disarm("off");
    this.lastOverrun = 0;
    if (value === 0n) return;
    const { tracer, running } = this.spec.process.kernel;
    tracer?.release(running!, this.info);
    this.#isDate = isAbsolute && this.spec.base.showsDate;
    this.#expiry = min(isAbsolute ? value : this.#now() + value, MAX_TIME);
    this.#interval = min(interval, MAX_TIME);
    this.#expirations = 0n;
    // With nobody to signal, it is enough to work the time out when asked.
    if (this.spec.recipient === "nobody" || this.#expiry <= this.#now()) this.#expire();
    else this.#arm();
  }

  delete(): void {
    this.#disarm("deleted");
    if (!this.isQueued) this.free(this);
  }

  /** Sends its signal, unless that is still waiting from an earlier setting. */
  send(): void {
    const { process, recipient } = this.spec;
    this.isIgnored = false;
    if (recipient === "nobody") return;
    if (recipient !== "process") return sendTimerSignal(recipient, this, "thread");
    // As in Linux, a thread that is running anyway is asked first, and so no sleeper is disturbed.
    const { current } = process.kernel.scheduler;
    sendTimerSignal(current?.process === process ? current : process.leader, this, "process");
  }

  taken(): SignalInfo | undefined {
    if (this.state === "deleted") this.free(this);
    if (this.state !== "expired") return undefined;
    const { tracer, running } = this.spec.process.kernel;
    tracer?.acquire(running!, this.info);
    if (this.#interval === 0n) {
      this.state = "off";
      return { ...this.info };
    }
    this.#catchUp();
    // None has ended after all if the clock was set back meanwhile.
    this.lastOverrun = Math.max(0, Number(min(this.#expirations - 1n, MAX_OVERRUN)));
    this.#expirations = 0n;
    this.#arm();
    return { ...this.info, overrun: this.lastOverrun };
  }

  dropped(): void {
    if (this.state === "deleted") this.free(this);
    else this.isIgnored = this.#wasPeriodic;
  }

  #arm(): void {
    const { base } = this.spec;
    this.state = "armed";
    this.alarm = {
      deadline: base.deadline(this.#expiry, this.#isDate),
      fire: () => this.#expire(),
    };
    base.clock.set(this.alarm);
  }

  #disarm(state: "off" | "deleted"): void {
    if (this.alarm) this.spec.base.clock.cancel(this.alarm);
    this.alarm = undefined;
    this.state = state;
  }

  #expire(): void {
    const { process } = this.spec;
    if (process.kernel.footprint) touchTimers(process.kernel.footprint, [], process);
    this.alarm = undefined;
    this.state = "expired";
    this.#wasPeriodic = this.#interval > 0n;
    this.send();
  }

  /** Counts the periods that have ended, and moves on to the one that has not. */
  #catchUp(): void {
    const late = this.#now() - this.#expiry;
    if (late < 0n || this.#interval === 0n) return;
    const periods = late / this.#interval + 1n;
    this.#expirations += periods;
    this.#expiry = min(this.#expiry + periods * this.#interval, MAX_TIME);
  }

  #now(): bigint {
    return this.spec.base.now(this.#isDate);
  }
}

function min(one: bigint, other: bigint): bigint {
  return one < other ? one : other;
}
