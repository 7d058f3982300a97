// How a syscall blocks. Its handler is a generator that yields a `Wait` and is told why it woke:
//
//   while (!ready()) {
//     if ((yield { reason: "a child to end", queue }) === "interrupted") return -EINTR;
//   }

import { SIGKILL } from "../../abi/signals.ts";
import type { Process } from "../process/process.ts";

/** The processes that wait for one thing, in order of arrival. */
export type WaitQueue = Set<Process>;

/** What a blocked process waits for. */
export interface Wait {
  /** Completes "waits for …" in the trace and in a deadlock report. */
  readonly reason: string;
  readonly queue?: WaitQueue;
  /** When to give up, in nanoseconds since boot. */
  readonly deadline?: number;
  /** Whether signals other than `SIGKILL` have to wait too. */
  readonly onlyKillInterrupts?: boolean;
}

/** Whether a signal, if there is one, cuts a wait short. */
export function interrupts(signal: number | undefined, wait: Wait | undefined): boolean {
  return signal !== undefined && (signal === SIGKILL || !wait?.onlyKillInterrupts);
}

/** Why a wait ended. A signal that kills is "interrupted" too, so that handlers clean up. */
export type Wakeup = "woken" | "timed out" | "interrupted";

/** A handler that may block. */
export type Blocking = Generator<Wait, number, Wakeup>;

// These two results never reach a program: signal delivery turns them into EINTR or a restart.

/** Interrupted; run the call again unless a handler without `SA_RESTART` runs. */
export const ERESTARTSYS = 512;
/** Interrupted; run the call again unless any handler runs. */
export const ERESTARTNOHAND = 514;
