import { EINTR } from "../../../abi/errno.ts";
import {
  ITIMERSPEC,
  type Itimerspec,
  ITIMERVAL,
  type Itimerval,
  RUSAGE,
  SIGEVENT,
  TIMESPEC,
  type Timespec,
  UINT32,
  type Usage,
} from "../../../abi/structs.ts";
import { CLOCK_MONOTONIC, TIMER_ABSTIME } from "../../../abi/time.ts";
import type { Operation } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { input, output } from "./pointee.ts";

/** How a timer tells that it has expired: `struct sigevent`. */
export interface SignalEvent {
  /** `SIGEV_SIGNAL`, which is the default, or `SIGEV_NONE`. */
  notify?: number;
  /** The signal to send. */
  signo?: number;
  /** What a handler finds in `info.value`. */
  value?: number;
}

/**
 * The virtual clock.
 *
 * @internal
 */
export class TimeSys extends BaseSys {
  /** Fills `time` with a clock's reading. */
  clock_gettime(clock: number, time: Partial<Timespec> | number): Operation<number> {
    return this.call("clock_gettime", clock, output(TIMESPEC, time));
  }

  /** Sets `CLOCK_REALTIME`, the machine's own date. Only root may. */
  clock_settime(clock: number, time: Partial<Timespec> | number): Operation<number> {
    return this.call("clock_settime", clock, input(TIMESPEC, time));
  }

  /** Fills `usage` with the time, page faults and switches of `RUSAGE_SELF`, `_CHILDREN` or `_THREAD`. */
  getrusage(
    who: number,
    usage: Partial<Usage & { sec: number; usec: number }> | number,
  ): Operation<number> {
    return this.call("getrusage", who, output(RUSAGE, usage));
  }

  /** Sleeps for `time`, or until it with `TIMER_ABSTIME`. On `EINTR` it fills `remainder`. */
  clock_nanosleep(
    clock: number,
    flags: number,
    time: Timespec | number,
    remainder: Partial<Timespec> | number = 0,
  ): Operation<number> {
    const left = output(
      TIMESPEC,
      remainder,
      (result, errno) => result < 0 && errno === EINTR && !(flags & TIMER_ABSTIME),
    );
    return this.call("clock_nanosleep", clock, flags, input(TIMESPEC, time), left);
  }

  /** Sleeps for `time`. On `EINTR` it fills `remainder`. */
  nanosleep(time: Timespec | number, remainder: Partial<Timespec> | number = 0): Operation<number> {
    return this.clock_nanosleep(CLOCK_MONOTONIC, 0, time, remainder);
  }

  /** Sleeps for some milliseconds of virtual time. */
  sleep(milliseconds: number): Operation<number> {
    return this.nanosleep({
      sec: Math.floor(milliseconds / 1000),
      nsec: Math.floor(milliseconds % 1000 * 1e6),
    });
  }

  /** Starts an interval timer, or stops it with a time of 0. Missing fields are 0. */
  setitimer(
    which: number,
    setting: Partial<Itimerval> | number,
    old: Partial<Itimerval> | number = 0,
  ): Operation<number> {
    return this.call("setitimer", which, input(ITIMERVAL, setting), output(ITIMERVAL, old));
  }

  /** Fills `setting` with an interval timer's time left and period. */
  getitimer(which: number, setting: Partial<Itimerval> | number): Operation<number> {
    return this.call("getitimer", which, output(ITIMERVAL, setting));
  }

  /** Makes a timer that is off, and returns its id. Without an `event`, it sends `SIGALRM`. */
  timer_create(clock: number, event?: SignalEvent): Operation<number> {
    return this.steps(function* () {
      const id = { value: 0 };
      const { notify, signo, value = 0 } = event ?? {};
      const struct = Number.isInteger(value) ? { notify, signo, value: BigInt(value >>> 0) } : NaN;
      const given = event ? input(SIGEVENT, struct) : 0;
      return (yield* this.call("timer_create", clock, given, output(UINT32, id))) || id.value;
    });
  }

  /**
   * Starts a timer, or stops it with a time of 0. Missing fields are 0. With `TIMER_ABSTIME` in
   * `flags`, the time is a reading of its clock.
   */
  timer_settime(
    timer: number,
    flags: number,
    setting: Partial<Itimerspec> | number,
    old: Partial<Itimerspec> | number = 0,
  ): Operation<number> {
    return this.call(
      "timer_settime",
      timer,
      flags,
      input(ITIMERSPEC, setting),
      output(ITIMERSPEC, old),
    );
  }

  /** Fills `setting` with a timer's time left and period. */
  timer_gettime(timer: number, setting: Partial<Itimerspec> | number): Operation<number> {
    return this.call("timer_gettime", timer, output(ITIMERSPEC, setting));
  }

  /** How many more times a timer had expired when its last signal was taken. */
  timer_getoverrun(timer: number): Operation<number> {
    return this.syscall("timer_getoverrun", timer);
  }

  /** Deletes a timer. */
  timer_delete(timer: number): Operation<number> {
    return this.syscall("timer_delete", timer);
  }
}
