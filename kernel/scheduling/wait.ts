// How a syscall blocks. Its handler is a generator that yields a `Wait` and is told why it woke:
//
//   while (!ready()) {
//     if ((yield { reason: "a child to end", queue }) === "interrupted") return -EINTR;
//   }

import type { Thread } from "../process/thread.ts";
import type { Deadline } from "../time/timer_heap.ts";

/** The threads that wait for one thing, in order of arrival. */
export type WaitQueue = Set<Thread>;

/** What a blocked thread waits for. */
export interface Wait {
  /** Completes "waits for …" in the trace and in a deadlock report. */
  readonly reason: string;
  readonly queue?: WaitQueue;
  /** When to give up. */
  readonly deadline?: Deadline;
  /** Whether signals that are not fatal have to wait too. */
  readonly onlyKillInterrupts?: boolean;
}

/** Whether a thread has a signal that keeps it from waiting. */
export function isInterrupted({ signals }: Thread, wait: Wait): boolean {
  return wait.onlyKillInterrupts ? signals.killedBy !== undefined : signals.isSignalled;
}

/** Why a wait ended. A signal that kills is "interrupted" too, so that handlers clean up. */
export type Wakeup = "woken" | "timed out" | "interrupted";

/** A handler that may block. */
export type Blocking = Generator<Wait, number, Wakeup>;

/** The result of something that may or may not have to block. */
export function* resultOf(outcome: number | Blocking): Blocking {
  return typeof outcome === "number" ? outcome : yield* outcome;
}

// These results never reach a program: signal delivery turns them into EINTR or a restart.

/** Interrupted; run the call again unless a handler without `SA_RESTART` runs. */
export const ERESTARTSYS = 512;
/** Not started; run the call again, after any handler. */
export const ERESTARTNOINTR = 513;
/** Interrupted; run the call again unless any handler runs. */
export const ERESTARTNOHAND = 514;
