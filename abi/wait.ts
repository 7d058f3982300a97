// Options of `wait4` and `waitid`, and the macros that take its status word apart.

/** Return 0 rather than block. */
export const WNOHANG = 1;
/** Report stopped children too. */
export const WUNTRACED = 2;
/** Report continued children too. */
export const WCONTINUED = 8;
/** Report stopped children: `waitid`'s name for `WUNTRACED`. */
export const WSTOPPED = 2;
/** Report children that have ended. `wait4` always does. */
export const WEXITED = 4;
/** Leave the child as it is, to be waited for again. */
export const WNOWAIT = 0x100_0000;
/** `waitid` waits for any child. */
export const P_ALL = 0;
/** For the child with an id. */
export const P_PID = 1;
/** For any child in a group; 0 is the caller's. */
export const P_PGID = 2;

/** Whether the child exited by itself. */
export function WIFEXITED(status: number): boolean {
  return (status & 0x7f) === 0;
}

/** The status that the child exited with. */
export function WEXITSTATUS(status: number): number {
  return (status >> 8) & 0xff;
}

/** Whether a signal ended the child. */
export function WIFSIGNALED(status: number): boolean {
  return !WIFEXITED(status) && (status & 0x7f) !== 0x7f;
}

/** The signal that ended the child. */
export function WTERMSIG(status: number): number {
  return status & 0x7f;
}

/** Whether the child is stopped. */
export function WIFSTOPPED(status: number): boolean {
  return (status & 0xff) === 0x7f;
}

/** The signal that stopped the child. */
export function WSTOPSIG(status: number): number {
  return WEXITSTATUS(status);
}

/** Whether the child was continued. */
export function WIFCONTINUED(status: number): boolean {
  return status === 0xffff;
}
