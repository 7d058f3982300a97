import { EINTR } from "../../../abi/errno.ts";
import { ITIMERVAL, type Itimerval, TIMESPEC, type Timespec } from "../../../abi/structs.ts";
import { CLOCK_MONOTONIC, TIMER_ABSTIME } from "../../../abi/time.ts";
import type { Operation } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { input, output } from "./pointee.ts";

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
}
