// The one stream of events that every way of watching a machine reads.

import type { PageFault } from "../../mm/mmu.ts";
import type { Resolution } from "../../mm/page_fault.ts";
import type { WalkStep } from "../../mm/page_table.ts";
import type { SignalInfo } from "../signals/signal_info.ts";
import type { SourceLocation } from "../traps/context.ts";
import type { Snapshot } from "./snapshot.ts";

/** A syscall as the trace shows it. */
export interface CallText {
  /** Its Linux name. */
  name: string;
  /** Its arguments, with flags by name. */
  args: string[];
}

/** Something that happened to the process `pid`; or to the thread `pid` of `process`. */
export type KernelEvent =
  & { pid: number; process?: number }
  & (
    /** A syscall ended. A negative result is a negated errno. */
    | CallText & {
      kind: "syscall";
      result: number | "interrupted" | "no return";
      returnsAddress: boolean;
      injected?: true;
    }
    /** A syscall began to wait. */
    | CallText & { kind: "blocked"; waitsFor: string }
    /** `walk` is what the MMU read, before the kernel mended anything. */
    | PageFault & { kind: "page-fault"; walk: WalkStep[]; resolution: Resolution }
    /** A page left RAM. `page` names it in words. A clean one is not written, since its slot has it. */
    | { kind: "eviction"; page: string; frame: number; slot: number; wasWritten: boolean }
    /** A page was read back from swap. */
    | { kind: "swap-in"; page: string; frame: number; slot: number }
    /** A signal was delivered. */
    | { kind: "signal"; info: SignalInfo }
    /** A fault was injected on purpose. `what` says which, in words. */
    | { kind: "injection"; what: string }
    /** An access to shared memory, under `traceAccesses`. `value` is what is there afterwards. */
    | {
      kind: "access";
      access: "load" | "store" | "update";
      address: number;
      size: number;
      value?: string;
      /** A name for those bytes that is the same in every process. */
      place: string;
    }
    /** The process got the processor. `preempted` lost it, although its turn was not over. */
    | { kind: "switch"; preempted?: number }
    | { kind: "exit"; waitStatus: number }
  );

/**
 * Hears of events. While it is being called, `inspect` shows the machine, and `locate` says where
 * the event's process stands in its source. Both are slow.
 */
export type Watcher = (
  event: KernelEvent,
  inspect: () => Snapshot,
  locate: () => SourceLocation | undefined,
) => void;
