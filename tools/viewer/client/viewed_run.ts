// A run as the page is given it. All of it is plain data, and a "step" is an index into `steps`.

import type { KernelEvent } from "../../../mod.ts";
import type { Kind } from "./kinds.ts";
import type { Change } from "./tables.ts";

/** A run, or as much of it as was kept. */
export interface ViewedRun {
  title: string;
  /** How the run ended, in words. */
  outcome: string;
  /** Whether that ending is a success. */
  succeeded: boolean;
  /** The events of the run, kept or not. */
  eventCount: number;
  steps: Step[];
  /** The steps at which the run went wrong. */
  failures: number[];
  /** The step that most likely made it go wrong. */
  cause?: number;
  /** What was found, and the story of it. */
  story?: { heading: string; lines: StoryRow[] };
  /** Paragraphs of lines. */
  explanation: LinkedLine[][];
  /** What the page lacks, in sentences. */
  omissions: string[];
  conflicts: Conflict[];
  deadlock?: Deadlock;
  stacks: Stack[];
  /** The text of each source file that the page has, by its name. */
  sources: Record<string, string>;
  /** The options that say how the machine pages, in words. */
  paging: string[];
  /** The counts of the whole run, as a table with its headings first. */
  counts: (string | number)[][];
  stdout: string;
  stderr: string;
}

/** A page fault, with its walk. */
export type Fault = Extract<KernelEvent, { kind: "page-fault" }>;

/** Some bytes of a process. */
export interface Place {
  pid: number;
  address: number;
  /** Absent if only the page matters. */
  size?: number;
}

/** An event that was kept. */
export interface Step {
  /** Its place in the whole run, from 1. */
  number: number;
  pid: number;
  /** The process that `pid` is a further thread of. */
  process?: number;
  kind: Kind;
  text: string;
  /** The memory that it concerns. */
  place?: Place;
  fault?: Fault;
  /** For an eviction or a swap-in, the page's two places. */
  transfer?: { frame: number; slot: number };
  /** The thread that gets the processor, when `pid` loses it although it could go on. */
  successor?: number;
  /** Set while a binary is in its loader or in its C library's start-up. */
  isStartUp?: true;
  /** Where the thread stood, as an index into `stacks`. */
  stack?: number;
  /** What turns the previous step's state into this one's. */
  changes?: Change[];
  /** Set when no snapshot was taken here: the number of the event whose state still stands. */
  stateOf?: number;
  /** Set when that is because no process is left. */
  isAfterLastProcess?: true;
}

/** The calls that a thread is inside of. */
export interface Stack {
  /** The innermost first. `file` is a key of `sources`, if the page has that file. */
  frames: { text: string; file?: string; line: number }[];
  /** The frame to show first: the innermost of the program's own. */
  focus: number;
}

/** A line of text, and the step that it tells of. */
export interface LinkedLine {
  text: string;
  step?: number;
}

/** A line of a story. */
export interface StoryRow extends LinkedLine {
  pid: number;
  /** The place in the source, in words. */
  where: string;
  /** How many lines were left out before it. */
  skipped: number;
  isCause?: true;
}

/** Two accesses whose order matters. */
export interface Conflict {
  steps: [number, number];
  /** Whether nothing puts them in order, which makes them a data race. */
  isRace: boolean;
}

/** Who waits for whom, once nobody can go on. */
export interface Deadlock {
  waiters: Waiter[];
  /** How many more threads wait. */
  leftOut: number;
}

/** A thread in a deadlock. */
export interface Waiter extends LinkedLine {
  pid: number;
  where: string;
  /** The threads that could end its wait, if they ran. */
  awaits: number[];
}
