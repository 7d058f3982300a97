// Carries out the faults that come at other moments than a syscall.

import type { AllocatorName } from "../../abi/allocators.ts";
import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";
import { nameOfPlace } from "../report/access.ts";
import type { MemoryStep } from "../traps/context.ts";
import { injectSignal } from "./injection.ts";
import { type Moment, SHARED_STORE, SWAP_READ, SWAP_WRITE } from "./targets.ts";

/** Asked as a page frame is allocated. */
export function refusesFrame({ chooser, running, emit }: Kernel): boolean {
  if (!chooser.failsFrame?.(running!)) return false;
  if (running!.call) running!.call.wasRefusedFrame = true;
  emit?.({ kind: "injection", pid: running!.tid, what: "no frame for an allocation" });
  return true;
}

/** Asked as a page is read from swap or written to it. */
export function failsSwap(kernel: Kernel, transfer: "read" | "write"): boolean {
  const what = `EIO from a ${transfer} of swap`;
  return fireAt(kernel, transfer === "read" ? SWAP_READ : SWAP_WRITE, what);
}

/** Asked as a binary calls `malloc` or one of its kin. */
export function refusesAllocation(kernel: Kernel, allocator: AllocatorName): boolean {
  if (!fireAt(kernel, allocator, `no memory from ${allocator}`)) return false;
  kernel.failures.noteFailedAllocation(kernel.running!);
  return true;
}

/** Whether a moment of the running thread is to fail. `what` is the line in the trace. */
function fireAt({ chooser, running, emit }: Kernel, moment: Moment, what: string): boolean {
  const injections = chooser.chooseInjectionsAt?.(running!, moment);
  if (!injections?.length) return false;
  for (const injection of injections) injection.fired();
  emit?.({ kind: "injection", pid: running!.tid, what });
  return true;
}

/** Follows an access that has been made. True if the thread has been sent a signal. */
export function tamperAfterAccess(thread: Thread, { kind, address }: MemoryStep): boolean {
  const { kernel: { chooser }, space } = thread;
  if (!chooser.injectsAt?.stores || kind === "load") return false;
  // What only threads share dies with them.
  if (!space.mappings.at(address)?.region.shared) return false;
  const injections = chooser.chooseInjectionsAt!(thread, SHARED_STORE);
  for (const injection of injections) {
    injectSignal(thread, injection, `just after a store to ${nameOfPlace(thread, address)}`);
  }
  return injections.length > 0;
}
