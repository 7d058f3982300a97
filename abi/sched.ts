// Constants of nice values and scheduling policies.

/** The nice value of one thread. */
export const PRIO_PROCESS = 0;
/** Those of a process group. */
export const PRIO_PGRP = 1;
/** Those of a real user. */
export const PRIO_USER = 2;

/** The default policy: a share of the processor by nice value. */
export const SCHED_OTHER = 0;
/** A real-time policy, which no thread here may have. */
export const SCHED_FIFO = 1;
/** Another. */
export const SCHED_RR = 2;
/** As `SCHED_OTHER`, for work that is not interactive. */
export const SCHED_BATCH = 3;
/** A smaller share than any nice value gives. */
export const SCHED_IDLE = 5;
/** A third real-time policy. */
export const SCHED_DEADLINE = 6;
/** Added to a policy: children do not inherit a negative nice value. */
export const SCHED_RESET_ON_FORK = 0x4000_0000;
