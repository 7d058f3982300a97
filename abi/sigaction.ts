// Constants of signal actions, masks and `siginfo_t`.

/** The signal's default action. */
export const SIG_DFL = 0;
/** Discard the signal. */
export const SIG_IGN = 1;
/** Add the set to the mask. */
export const SIG_BLOCK = 0;
/** Take the set out of the mask. */
export const SIG_UNBLOCK = 1;
/** Make the set the mask. */
export const SIG_SETMASK = 2;
/** No `SIGCHLD` when a child stops or continues. */
export const SA_NOCLDSTOP = 1;
/** Children leave no zombies. */
export const SA_NOCLDWAIT = 2;
/** Pass a `siginfo_t`; a script's handler always gets one. */
export const SA_SIGINFO = 4;
/** Restart an interrupted call where Linux does. */
export const SA_RESTART = 0x10000000;
/** Leave the signal unblocked in its handler. */
export const SA_NODEFER = 0x40000000;
/** Go back to `SIG_DFL` on delivery. */
export const SA_RESETHAND = 0x80000000;
/** Sent by `kill`. */
export const SI_USER = 0;
/** Sent by the kernel. */
export const SI_KERNEL = 0x80;
/** Nothing is mapped at the address. */
export const SEGV_MAPERR = 1;
/** The mapping forbids the access. */
export const SEGV_ACCERR = 2;
/** The child exited. */
export const CLD_EXITED = 1;
/** A signal ended the child. */
export const CLD_KILLED = 2;
/** The child stopped. */
export const CLD_STOPPED = 5;
/** The child continued. */
export const CLD_CONTINUED = 6;
/** The page lies past the end of the mapped file. */
export const BUS_ADRERR = 2;
/** Sent to one thread. */
export const SI_TKILL: number = -6;
/** The instruction does not exist. */
export const ILL_ILLOPC = 1;
/** An atomic access is not aligned. */
export const BUS_ADRALN = 1;
/** A breakpoint instruction. */
export const TRAP_BRKPT = 1;
/** Run a binary's handler on the alternate stack. */
export const SA_ONSTACK = 0x08000000;
/** The thread is running on its alternate stack. */
export const SS_ONSTACK = 1;
/** It has no alternate stack. */
export const SS_DISABLE = 2;
/** Sent by `sigqueue`. */
export const SI_QUEUE: number = -1;
/** Sent by a POSIX timer. */
export const SI_TIMER: number = -2;
/** Sent because a message came to an empty queue. */
export const SI_MESGQ: number = -3;
/** Notify by a signal to the process. */
export const SIGEV_SIGNAL = 0;
/** Do not notify. */
export const SIGEV_NONE = 1;
/** Notify by a call in a new thread, which is the C library's work. */
export const SIGEV_THREAD = 2;
/** Notify by a signal to one thread. */
export const SIGEV_THREAD_ID = 4;
