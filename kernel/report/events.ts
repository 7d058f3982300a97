// The one stream of events that every way of watching a machine reads.

import type { PageFault } from "../../mm/mmu.ts";
import type { Resolution } from "../../mm/page_fault.ts";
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
    | PageFault & { kind: "page-fault"; resolution: Resolution }
    /** A signal was delivered. */
    | { kind: "signal"; info: SignalInfo }
    /** The process got the processor from another. */
    | { kind: "switch" }
    | { kind: "exit"; waitStatus: number }
  );
