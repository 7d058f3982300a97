// Adds to a panic what the kernel was doing, so that the cause is named and not only the damage.

import { hex } from "../../abi/names.ts";
import { KernelPanic } from "../../mm/panic.ts";
import type { Thread } from "../process/thread.ts";
import { Call } from "../traps/call.ts";
import type { Trap } from "../traps/context.ts";
import { formatLocation } from "./text.ts";

/** Notes in a `KernelPanic` the trap that was being handled. */
export function blame(error: unknown, thread: Thread, trap: Trap | undefined): void {
  if (!(error instanceof KernelPanic)) return;
  try {
    const text = trap?.kind === "syscall" && new Call(thread, trap.number, trap.args).describe();
    const what = text
      ? `${text.name}(${text.args.join(", ")})`
      : trap?.kind === "fault"
      ? `a ${trap.access} fault at ${hex(trap.address)}`
      : "the delivery of a signal";
    error.message += `\n  during ${what} of pid ${thread.tid}`;
    const location = thread.location();
    if (location) error.message += `, at ${formatLocation(location, String)}`;
  } catch {
    // The kernel is too broken to say more.
  }
}
