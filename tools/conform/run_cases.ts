// Runs cases on kernlet, each as a script on a fresh machine.

import {
  explain,
  KernelPanic,
  Machine,
  type MachineOptions,
  PAGE_SIZE,
  type Report,
  UsageError,
} from "../../mod.ts";
import { BECOME, IDLE_PROGRAM } from "./calls/processes.ts";
import type { Case } from "./case.ts";
import { CaseProcess, type Setback } from "./case_process.ts";
import { CASES } from "./cases/mod.ts";

/** How one case went. */
export interface CaseResult extends Pick<Case, "name" | "rule" | "standard"> {
  verdict: "pass" | "fail" | "skip";
  /** For a failure that one step found: that step, in C. */
  step?: string;
  /** For a failure: what the rule asks for. */
  expected?: string;
  /** For a failure: what happened. */
  actual?: string;
  /** For a skip: what is missing. */
  reason?: string;
}

// Checking the invariants after every syscall takes time in proportion to RAM and to mappings.
const SMALL_MEMORY = 2 ** 22;
const SMALL_SHMSEG = 16;
/** A case may ask for a segment of several SHMLBA. */
const SHMLBAS_IN_MEMORY = 16;
const MAX_STEPS = 100_000;
/** A line of this folder's source would tell the reader nothing about their kernel. */
const SOURCE_LINE = /(?<=of pid \d+), at .*$/;

/**
 * Runs each case on a small machine built from `options`. Whatever the kernel does wrong, a panic
 * included, is that case's failure. The cases that need root get it, unless `options` has a `uid`.
 * Throws `UsageError` if no machine can be built.
 */
export function runCases(options: MachineOptions, cases: readonly Case[] = CASES): CaseResult[] {
  const shmlba = options.limits?.shmlba ?? PAGE_SIZE;
  const small: MachineOptions = {
    ...options,
    memory: options.memory ?? Math.max(SMALL_MEMORY, SHMLBAS_IN_MEMORY * shmlba),
    maxSteps: options.maxSteps ?? MAX_STEPS,
    limits: { shmseg: SMALL_SHMSEG, ...options.limits },
    programs: { ...options.programs, ...IDLE_PROGRAM },
    checkEverySyscall: true,
  };
  requireUsable(small);
  return cases.map(({ name, rule, standard, steps }) => {
    const uid = options.uid ?? (steps.helpers.includes(BECOME) ? 0 : undefined);
    const setback = attempt({ ...small, uid }, shmlba, steps);
    return { name, rule, standard, ...setback ?? { verdict: "pass" } };
  });
}

/** A bad option is one error, and not a failure of every case. */
function requireUsable(options: MachineOptions): void {
  try {
    new Machine(options).run(function* () {});
  } catch (error) {
    if (error instanceof UsageError) throw error;
  }
}

function attempt(
  options: MachineOptions,
  shmlba: number,
  steps: Case["steps"],
): Setback | undefined {
  const setbacks: Setback[] = [];
  let trouble: string | undefined;
  try {
    const report = new Machine(options).run(function* (sys) {
      // The `optimal` policy runs a script twice, and only the second run counts.
      setbacks.length = 0;
      return yield* new CaseProcess(sys, shmlba, setbacks).live(steps.run);
    }, ["conform"]);
    trouble = troubleIn(report);
  } catch (error) {
    trouble = error instanceof KernelPanic
      ? `kernel panic: ${error.message.replace(SOURCE_LINE, "")}`
      : String(error);
  }
  // The first thing to go wrong is the cause of the rest.
  if (setbacks.length > 0 || trouble === undefined) return setbacks[0];
  return { verdict: "fail", expected: "the case runs to its end", actual: trouble };
}

function troubleIn(report: Report): string | undefined {
  const threw = report.deaths.some(({ cause }) => cause === "exception");
  if (report.status === 0 && !threw) return undefined;
  const unlocated = <T>(entries: T[]): T[] =>
    entries.map((entry) => ({ ...entry, location: undefined }));
  const { deaths, blocked, status } = report;
  const brief = { deaths: unlocated(deaths), blocked: unlocated(blocked), leftovers: [] };
  return explain({ ...report, ...brief }).join("\n") || `exit status ${status}`;
}
