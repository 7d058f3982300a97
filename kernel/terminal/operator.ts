// Whoever sits at a machine: a person, a script of keys, or a recording of either.
// What they do is the only thing, beside the host's streams, that can make two runs differ.

import type { WindowSize } from "../../abi/terminal_structs.ts";

/** What an operator can see of the machine. Times are in nanoseconds since boot. */
export interface Situation {
  readonly steps: number;
  readonly now: number;
  /** When the next timer fires; `Infinity` if none is set. */
  readonly nextTimer: number;
  /** Whether no thread can run. Only then may the operator take long, and only until that timer. */
  readonly isIdle: boolean;
  /** Whether a program waits for input or has looked for some, and there is none. */
  readonly wantsInput: boolean;
  /** What could wake a thread: any key, only one that sends a signal, or none. */
  readonly wokenBy: "key" | "signal" | undefined;
  /** Whether so much input is unread that further keys should wait. */
  readonly isFull: boolean;
  /** Whether Ctrl-Z has stopped the first process, which has no shell in the machine to continue it. */
  readonly isSuspended: boolean;
}

/** What an operator has done. Its parts take effect in this order. */
export interface Action {
  /** Nanoseconds that have passed meanwhile. */
  readonly elapsed?: number;
  readonly size?: WindowSize;
  readonly keys?: Uint8Array;
  /** Whether the host's terminal has echoed those keys. */
  readonly areShown?: boolean;
  /** Whether no key will follow. */
  readonly ends?: boolean;
  /** A signal for the foreground, from a key that the host's terminal has dealt with. */
  readonly signal?: number;
  /** Whether to continue the suspended first process, as a shell's `fg` would. */
  readonly resumes?: boolean;
  /** Whether to stop the run. */
  readonly stops?: boolean;
}

/** The host's side of `Outside`. */
export interface Operator {
  /** Asked at each of the main loop's looks. */
  act(situation: Situation): Action | undefined;
  /** Asked between two looks, by user code that goes on for long without a step. */
  mustStop(steps: number): boolean;
  /** Hears that a program needs every key, and whether a newline is to return the cursor too. */
  onUse?(returnsAtNewline: boolean): void;
}

/** An operator who only types. */
export type Keyboard = Omit<Operator, "mustStop">;
