// Signal numbers.

/** Hangup. */
export const SIGHUP = 1;
/** Interrupt. */
export const SIGINT = 2;
/** Quit. */
export const SIGQUIT = 3;
/** Illegal instruction. */
export const SIGILL = 4;
/** Breakpoint. */
export const SIGTRAP = 5;
/** Abort, or a script's uncaught exception. */
export const SIGABRT = 6;
/** Access past the end of a memory object. */
export const SIGBUS = 7;
/** Arithmetic error. */
export const SIGFPE = 8;
/** Kill; cannot be caught or blocked. */
export const SIGKILL = 9;
/** For the program's own use. */
export const SIGUSR1 = 10;
/** Invalid memory access. */
export const SIGSEGV = 11;
/** For the program's own use. */
export const SIGUSR2 = 12;
/** Write to a pipe with no reader. */
export const SIGPIPE = 13;
/** A timer expired. */
export const SIGALRM = 14;
/** Request to end. */
export const SIGTERM = 15;
/** Coprocessor stack fault. */
export const SIGSTKFLT = 16;
/** A child ended, stopped or continued. */
export const SIGCHLD = 17;
/** Continue if stopped. */
export const SIGCONT = 18;
/** Stop; cannot be caught or blocked. */
export const SIGSTOP = 19;
/** Stop from the terminal. */
export const SIGTSTP = 20;
/** Background read from the terminal. */
export const SIGTTIN = 21;
/** Background write to the terminal. */
export const SIGTTOU = 22;
/** Urgent data on a socket. */
export const SIGURG = 23;
/** CPU time limit exceeded. */
export const SIGXCPU = 24;
/** File size limit exceeded. */
export const SIGXFSZ = 25;
/** A virtual timer expired. */
export const SIGVTALRM = 26;
/** A profiling timer expired. */
export const SIGPROF = 27;
/** The window changed size. */
export const SIGWINCH = 28;
/** Input or output is possible. */
export const SIGIO = 29;
/** Power failure. */
export const SIGPWR = 30;
/** Bad system call. */
export const SIGSYS = 31;
/** The first real-time signal; these queue. */
export const SIGRTMIN = 32;
/** The last real-time signal. */
export const SIGRTMAX = 64;
