// Time, as the debugger counts it. Runs repeat, so a moment names the same state in each.

import type { Thread } from "../../../kernel/process/thread.ts";
import type { KernelReport } from "../../../kernel/report/report.ts";
import type { SignalInfo } from "../../../kernel/signals/signal_info.ts";
import type { MemoryStep } from "../../../kernel/traps/context.ts";

/** A place in a run at which the machine can be stopped. */
export interface Moment {
  /** A new epoch starts whenever a thread is given the CPU, and at each event in the kernel. */
  readonly epoch: number;
  /** The CPU's work since then, as its probe is told it. */
  readonly work: number;
}

/** Less than 0 if `one` is the earlier, and 0 if the two are the same. */
export function compare(one: Moment, other: Moment): number {
  return one.epoch - other.epoch || one.work - other.work;
}

/** An access within one page. Ids, unlike objects and frames, are the same in every run. */
export interface Access extends Pick<MemoryStep, "kind" | "address" | "size"> {
  /** The id of the address space. */
  readonly space: number;
  /** The id of the memory object, if it is shared, and the offset in it; or else those two again. */
  readonly memory: number;
  readonly offset: number;
}

/** A moment, with what has happened since the last one that was noticed. */
export interface Point extends Moment {
  /** The thread whose moment it is. It belongs to one run only. */
  readonly thread: Thread;
  /** Its pc; NaN for a script. */
  readonly pc: number;
  /** Set if it is about to run that instruction. It tries again after a page fault, for example. */
  readonly fetch: "first" | "again" | undefined;
  /** If it has just moved on, the moment at which it stood at its previous instruction. */
  readonly movedFrom: Moment | undefined;
  /** The last point that was noticed. */
  readonly previous: Moment & { readonly pc: number };
  /** The thread that has run since then, and the accesses that it or the kernel has made. */
  readonly actor: number;
  readonly accesses: readonly Access[];
  /** A signal that the thread is about to take. */
  readonly signal?: SignalInfo;
  /** Whether its process has just started another program. */
  readonly hasExeced?: boolean;
  /** Whether it is about to end. */
  readonly isEnding?: boolean;
  /** If gdb has changed the machine here, what the pc was before that. */
  readonly formerPc?: number;
  /** Set at the end of the run. */
  readonly report?: KernelReport;
}
