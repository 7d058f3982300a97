// What the recorder hands to the page.

import type { KernelEvent } from "../../../mod.ts";
import type { Kind } from "./kinds.ts";
import type { Change } from "./tables.ts";

/** A run, or as much of it as was kept. */
export interface Recording {
  title: string;
  /** How the run ended, in words. */
  outcome: string;
  /** Whether that ending is a success. */
  succeeded: boolean;
  explanation: string[];
  stdout: string;
  stderr: string;
  /** The events of the run, kept or not. */
  eventCount: number;
  steps: Step[];
  /** Where the run went wrong, as indexes into `steps`. */
  failures: number[];
}

/** A page fault, with its walk. */
export type Fault = Extract<KernelEvent, { kind: "page-fault" }>;

/** An event that was kept. */
export interface Step {
  /** Its place in the whole run, from 1. */
  number: number;
  pid: number;
  /** The process that `pid` is a further thread of. */
  process?: number;
  kind: Kind;
  text: string;
  /** The address that it concerns. */
  address?: number;
  fault?: Fault;
  /** What turns the previous step's state into this one's. */
  changes?: Change[];
  /** Set when no snapshot was taken here: the number of the event whose state still stands. */
  stateOf?: number;
}
