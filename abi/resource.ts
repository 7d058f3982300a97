// Resource limits that the kernel enforces.

/** Seconds of processor time. */
export const RLIMIT_CPU = 0;
/** Bytes of one file. */
export const RLIMIT_FSIZE = 1;
/** Bytes of private writable memory. */
export const RLIMIT_DATA = 2;
/** Processes of one user. */
export const RLIMIT_NPROC = 6;
/** One more than the highest descriptor. */
export const RLIMIT_NOFILE = 7;
/** Bytes that one user may pin with `SHM_LOCK`. */
export const RLIMIT_MEMLOCK = 8;
/** Bytes of address space. */
export const RLIMIT_AS = 9;
/** Queued real-time signals. */
export const RLIMIT_SIGPENDING = 11;
/** Bytes that one user's POSIX message queues may hold. */
export const RLIMIT_MSGQUEUE = 12;
/** 20 minus the lowest nice value that may be asked for. */
export const RLIMIT_NICE = 13;
/** The highest real-time priority that may be asked for. */
export const RLIMIT_RTPRIO = 14;
/** No limit. In guest memory it is 64 one bits. */
export const RLIM_INFINITY: number = Infinity;
/** The size of a stack. The C library sizes threads' stacks by it. */
export const RLIMIT_STACK = 3;

/** For `getrusage`: the caller's process, the children that it has waited for, or its thread alone. */
export const RUSAGE_SELF = 0, RUSAGE_CHILDREN: number = -1, RUSAGE_THREAD = 1;
