// A syscall is declared once. Dispatch, the trace, the sweep, the search and the reference page all
// read the declaration.

import type { AnySyscallName } from "../../abi/syscall_numbers.ts";
import type { UserRange } from "../../mm/user_buffer.ts";
import type { Thread } from "../process/thread.ts";
import type { Footprint, Gate } from "../scheduling/footprint.ts";
import type { Blocking } from "../scheduling/wait.ts";
import type { Argument } from "./arguments.ts";

/** A handler's result when the call does not return, as `exit` and `execve` do not. */
export const NO_RETURN = -Infinity;

/** The bytes that a call moves through a descriptor. */
export interface Movement {
  readonly descriptor: number;
  readonly direction: "read" | "write";
  /** Where they are in user memory. There are no ranges if they come from another file. */
  readonly ranges: readonly UserRange[];
}

/** A syscall. Its number comes with its name, from `abi/syscall_numbers.ts`. */
export interface Syscall<Values extends unknown[] = unknown[]> {
  readonly name: AnySyscallName;
  readonly args: { readonly [Index in keyof Values]: Argument<Values[Index]> };
  /** How the trace shows a success. The default is a decimal number. */
  readonly returns?: "address";
  /** The errors that scarcity or a signal can give even a correct call. */
  readonly transientErrors?: readonly number[];
  /** Whether a call with these arguments can meet one of those. The default is that it can. */
  canMeet?(errno: number, values: NoInfer<Values>, thread: Thread): boolean;
  /** Fails the call with an injected errno, where Linux does more than to return that. Gives its result. */
  fail?(errno: number, values: NoInfer<Values>, thread: Thread): number;
  /** What it is to read or write, if it may move less than that. */
  moves?(values: NoInfer<Values>, thread: Thread): Movement | undefined;
  /**
   * Says what the call touches beside its buffers, before it starts and each time that it goes on.
   * A call that says nothing conflicts with every step of every other thread.
   */
  touches?(footprint: Footprint, values: NoInfer<Values>, thread: Thread): void;
  /**
   * What the call would wait for, if it would do nothing else meanwhile and never time out. A search
   * does not let it start until it can go on, and so has far fewer orders to try.
   */
  gate?(values: NoInfer<Values>, thread: Thread): Gate | undefined;
  /** What Linux's call does and this one does not, for the reference page. */
  readonly unsupported?: string;
  /** Returns the result or a negated errno. A handler that may block is a generator. */
  handler(thread: Thread, ...values: Values): number | Blocking;
}

/** Declares a syscall. The handler's parameters take their types from `args`. */
export function defineSyscall<Values extends unknown[]>(syscall: Syscall<Values>): Syscall {
  return syscall as unknown as Syscall;
}

/** The `touches` of a call that is its thread's own affair, or whose effects declare themselves. */
export function touchesNothing(): void {}
