// Constants of clocks, sleeps and interval timers.

/** Time since 1970. */
export const CLOCK_REALTIME = 0;
/** Time since boot. */
export const CLOCK_MONOTONIC = 1;
/** Time that this process has run. */
export const CLOCK_PROCESS_CPUTIME_ID = 2;
/** Time that this thread has run. */
export const CLOCK_THREAD_CPUTIME_ID = 3;
/** As `CLOCK_MONOTONIC`. */
export const CLOCK_MONOTONIC_RAW = 4;
/** As `CLOCK_REALTIME`. */
export const CLOCK_REALTIME_COARSE = 5;
/** As `CLOCK_MONOTONIC`. */
export const CLOCK_MONOTONIC_COARSE = 6;
/** As `CLOCK_MONOTONIC`. */
export const CLOCK_BOOTTIME = 7;
/** As `CLOCK_REALTIME`: no leap seconds are set. */
export const CLOCK_TAI = 11;
/** Sleep until the given time, not for it. */
export const TIMER_ABSTIME = 1;
/** Counts the clock's time, and sends `SIGALRM`. */
export const ITIMER_REAL = 0;
/** Counts the process's own time, and sends `SIGVTALRM`. */
export const ITIMER_VIRTUAL = 1;
/** The same, with `SIGPROF`. */
export const ITIMER_PROF = 2;
