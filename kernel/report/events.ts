// The one stream of events that every way of watching a machine reads.

import type { PageFault } from "../../mm/mmu.ts";
import type { Resolution } from "../../mm/page_fault.ts";
import type { WalkStep } from "../../mm/page_table.ts";
import type { SignalInfo } from "../signals/state.ts";

/** A syscall as the trace shows it. */
export interface CallText {
  /** Its Linux name. */
  name: string;
  /** Its arguments, with flags by name. */
  args: string[];
}

/** Something that happened to the process `pid`. */
export type KernelEvent =
  & { pid: number }
  & (
    /** A syscall ended. A negative result is a negated errno. */
    | CallText & {
      kind: "syscall";
      result: number | "interrupted" | "no return";
      returnsAddress: boolean;
    }
    /** A syscall began to wait. */
    | CallText & { kind: "blocked"; waitsFor: string }
    /** `walk` is what the MMU read, before the kernel mended anything. */
    | PageFault & { kind: "page-fault"; walk: WalkStep[]; resolution: Resolution }
    /** A signal was delivered. */
    | { kind: "signal"; info: SignalInfo }
    /** A fault was injected on purpose. `what` says which, in words. */
    | { kind: "injection"; what: string }
    /** The process got the processor from another. */
    | { kind: "switch" }
    | { kind: "exit"; waitStatus: number }
  );
