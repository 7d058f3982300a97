// Resource limits that the kernel enforces.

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
/** No limit. In guest memory it is 64 one bits. */
export const RLIM_INFINITY: number = Infinity;
/** The size of a stack. The C library sizes threads' stacks by it. */
export const RLIMIT_STACK = 3;
