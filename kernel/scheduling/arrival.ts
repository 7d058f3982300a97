// In a search, a thread stops just before what may have to wait. The chooser can then leave it there
// until it would not have to, so that a call that must wait is not yet a step.

import { peek } from "../../mm/peek.ts";
import type { Thread } from "../process/thread.ts";
import { Call } from "../traps/call.ts";
import type { Trap } from "../traps/context.ts";

/** Stops a thread before a call that has a gate. The call is made at its next resume. */
export function arrivesAtGate(
  thread: Thread,
  { number, args }: Trap & { kind: "syscall" },
): boolean {
  const call = new Call(thread, number, args);
  if (call.gate()) thread.arrival = call;
  return thread.arrival !== undefined;
}

/** Stops a thread before the C library waits at a word. */
export function arriveAtWord(thread: Thread, { address, size }: Trap & { kind: "arrival" }): void {
  const isZero = (): boolean => !peek(thread.space, address, 4).some(Boolean);
  thread.arrival = { address, mustWait: () => !letsPass(size, isZero()) };
}

/**
 * Whether a word of the C library's lets a thread go on, given whether its first 32 bits are zero.
 * A lock or a thread's id, of 4 bytes, does if they are. A semaphore, of 8, does if they are not.
 */
export function letsPass(size: number, isZero: boolean): boolean {
  return isZero === (size === 4);
}
