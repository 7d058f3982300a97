// In a search, a thread stops just before what may have to wait. The chooser can then leave it there
// until it would not have to, so that a call that must wait is not yet a step.

import { peek } from "../../mm/user_copy.ts";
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

/** Stops a thread before it waits for a 32-bit word to be zero, as it does to take a lock. */
export function arriveAtWord(thread: Thread, address: number): void {
  thread.arrival = { address, mustWait: () => peek(thread.space, address, 4).some(Boolean) };
}
