// Constants of `prctl`, priorities and scheduling policies.

/** Ask for a signal when the parent ends; 0 for none. */
export const PR_SET_PDEATHSIG = 1;
/** Read that signal. */
export const PR_GET_PDEATHSIG = 2;
/** Whether the process's files in `/proc` are its user's, and not root's. */
export const PR_GET_DUMPABLE = 3;
/** Set that, with 1 or 0. */
export const PR_SET_DUMPABLE = 4;
/** Name the calling thread. 15 bytes are kept. */
export const PR_SET_NAME = 15;
/** Read that name. */
export const PR_GET_NAME = 16;
/** Say how many nanoseconds late a timeout may be. Here none ever is. */
export const PR_SET_TIMERSLACK = 29;
/** Read that. */
export const PR_GET_TIMERSLACK = 30;
/** With 1, adopt the orphans among one's descendants, as init would. */
export const PR_SET_CHILD_SUBREAPER = 36;
/** Read that setting. */
export const PR_GET_CHILD_SUBREAPER = 37;
/** With 1, make `execve` ignore set-id bits for good, in children too. */
export const PR_SET_NO_NEW_PRIVS = 38;
/** Read that setting. */
export const PR_GET_NO_NEW_PRIVS = 39;
