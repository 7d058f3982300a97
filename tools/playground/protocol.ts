// What the page asks of the worker, and what it hears back.

import type { ViewedRun } from "../viewer/client/viewed_run.ts";

/** What the fields hold, by the names in `fields.ts`. A ticked box holds "on". */
export type FieldValues = Readonly<Record<string, string>>;

/** A script as it is being edited, with its fields. */
export interface Draft {
  /** The name of its file. */
  readonly file: string;
  readonly text: string;
  readonly fields: FieldValues;
}

/** A program, with all the source files that it may import or that its page may show. */
export interface Files {
  /** The executable's name, or the script's among the `sources`. */
  readonly name: string;
  readonly executable?: Uint8Array;
  readonly sources: Readonly<Record<string, string>>;
}

/** What a button starts. */
export type Action = "run" | "sweep" | "explore";

/** The one task of a worker. */
export interface Job {
  readonly action: Action;
  readonly files: Files;
  readonly fields: FieldValues;
  /** If this is set, the action has been done, and this recording of a finding is to be shown. */
  readonly recording?: string;
}

/** How far a job has come. */
export interface Progress {
  /** The steps of the present run. */
  readonly steps: number;
  readonly runs: number;
  /** The most runs that there will be, once that is known. */
  readonly plannedRuns?: number;
  /** The script's line, if that is in a loop which keeps the kernel waiting. */
  readonly loopLine?: number;
}

/** Something to show at a line of the editor. */
export interface Mark {
  readonly line: number;
  readonly severity: "error" | "warning";
  readonly message: string;
}

/** How a search ended, in the command's words. */
export interface Search {
  readonly verdict: string;
  /** The points of a sweep. */
  readonly table?: string;
  readonly findings: readonly { readonly title: string; readonly recording: string }[];
}

/** How a job ended. */
export interface Result {
  /** Why it could not be done. */
  readonly error?: string;
  readonly search?: Search;
  /** The run, or the first finding. */
  readonly view?: ViewedRun;
  readonly marks?: readonly Mark[];
  /** What the script gave to `console.log` and its kin. */
  readonly logged?: string;
}

/** What the worker sends. It goes as JSON, since a script may have had a hand in it. */
export type Reply = { readonly progress: Progress } | { readonly result: Result };
