// Each call that waits for descriptors can put another signal mask in force while it waits. No
// signal can then slip in between unblocking it and going to sleep.

import { EINTR, EINVAL } from "../../abi/errno.ts";
import { SIGSET } from "../../abi/structs.ts";
import { readStruct } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import { type Blocking, ERESTARTNOHAND } from "../scheduling/wait.ts";
import { setMask } from "../signals/routing.ts";

/** The mask that a call was given, or the thread's own for a null pointer; or a negated errno. */
export function readWaitMask(thread: Thread, address: number, size: number): bigint | number {
  if (address === 0) return thread.signals.mask;
  if (size !== SIGSET.size) return -EINVAL;
  const set = readStruct(thread.space, address, SIGSET);
  return typeof set === "number" ? set : set.bits;
}

/** Runs a wait under a mask. */
export function* underMask(thread: Thread, mask: bigint, wait: Blocking): Blocking {
  const ownMask = thread.signals.mask;
  if (ownMask & ~mask) thread.kernel.footprint?.looksAt("ignored signals");
  setMask(thread, mask);
  const result = yield* wait;
  // The signal that interrupted must be delivered before the mask goes back.
  if (result === -ERESTARTNOHAND || result === -EINTR) thread.signals.savedMask = ownMask;
  else setMask(thread, ownMask);
  return result;
}
