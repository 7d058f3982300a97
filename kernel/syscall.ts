// A syscall is declared once. Dispatch, the trace and the reference page all read the declaration.

import type { SyscallName } from "../abi/syscall_numbers.ts";
import type { Argument } from "./arguments.ts";
import type { Process } from "./process.ts";
import type { Blocking } from "./wait.ts";

/** A handler's result when the call does not return, as `exit` and `execve` do not. */
export const NO_RETURN = -Infinity;

/** A syscall. Its number comes with its name, from `abi/syscall_numbers.ts`. */
export interface Syscall<Values extends unknown[] = unknown[]> {
  readonly name: SyscallName;
  readonly args: { readonly [Index in keyof Values]: Argument<Values[Index]> };
  /** How the trace shows a success. The default is a decimal number. */
  readonly returns?: "address";
  /** The errors that scarcity or a signal can give even a correct call. */
  readonly transientErrors?: readonly number[];
  /** What Linux's call does and this one does not, for the reference page. */
  readonly unsupported?: string;
  /** Returns the result or a negated errno. A handler that may block is a generator. */
  handler(process: Process, ...values: Values): number | Blocking;
}

/** Declares a syscall. The handler's parameters take their types from `args`. */
export function defineSyscall<Values extends unknown[]>(syscall: Syscall<Values>): Syscall {
  return syscall as unknown as Syscall;
}
