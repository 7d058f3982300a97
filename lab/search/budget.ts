// Budgets are counted in work and not in time, so that a verdict is the same on a busy host.

import type { Trace } from "./trace.ts";

/** What the parts of a run cost. One unit takes about a microsecond. */
const WORK = {
  boot: 60,
  /** Loading an executable, and the C library's start. */
  binary: 1000,
  traceStep: 8,
  /** For each thread that could run at each step. */
  candidate: 0.4,
  access: 1.5,
  clockStep: 0.2,
} as const;

/** An amount of work, which a slow program may exceed several times over so as to get a few runs. */
export interface Budget {
  readonly work: number;
  readonly leastRuns: number;
}

/** That of a search for which none was given. */
export const SEARCH_BUDGET: Budget = { work: 3_000_000, leastRuns: 100 };
/** That of each stage of shrinking. */
export const SHRINK_BUDGET: Budget = { work: 500_000, leastRuns: 10 };
/** That of the stage that picks out the threads that matter, perhaps from a hundred. */
export const THREADS_BUDGET: Budget = { work: 1_000_000, leastRuns: 60 };
const MAX_EXCESS = 8;

/** The work that a run took. */
export function workOf(
  { steps }: Trace,
  accesses: number,
  clockSteps: number,
  isBinary: boolean,
): number {
  const candidates = steps.reduce((sum, { choice }) => sum + (choice?.threads.length ?? 0), 0);
  return WORK.boot + (isBinary ? WORK.binary : 0) + WORK.traceStep * steps.length +
    WORK.candidate * candidates + WORK.access * accesses + WORK.clockStep * clockSteps;
}

/** How many runs a budget allows, if each takes this much work. It is at least 2. */
export function runsWithin({ work, leastRuns }: Budget, workEach: number): number {
  const runs = work / workEach;
  return Math.ceil(Math.max(runs, Math.min(leastRuns, MAX_EXCESS * runs), 2));
}
