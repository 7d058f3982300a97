// Options of `wait4`, and the macros that take its status word apart.

/** Return 0 rather than block. */
export const WNOHANG = 1;
/** Report stopped children too. */
export const WUNTRACED = 2;
/** Report continued children too. */
export const WCONTINUED = 8;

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
