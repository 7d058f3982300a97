// Some mistakes, such as an endless loop, show only to checks inside a script's own code. The
// command puts those in as it loads a file (tools/checks/), and this is how they find their process.

import type { ScriptTask } from "./task.ts";

/** The name of the global variable that holds the `Monitor`, if there is one. */
export const MONITOR = "$kernlet";

/** What the runtime tells the checks. */
export interface Monitor {
  /** The process whose code is running. */
  readonly task: ScriptTask | undefined;
  /** From now on, that is this one, or none. */
  enter(task: ScriptTask | undefined): void;
  /** Throws `UsageError` if a process or a handler has returned or yielded a generator in place of running it. */
  checkResult(value: unknown): void;
}
