// What counts as a finding.

import { signalName } from "../abi/names.ts";
import { SIGABRT, SIGKILL } from "../abi/signals.ts";
import type { InjectionRule } from "../kernel/inject/rule.ts";
import { formatRule } from "../kernel/inject/spelling.ts";
import { failedCompanions, nameOfLeftover } from "../kernel/report/explain.ts";
import { type Death, isCrash, type Leftover, type Report } from "../kernel/report/report.ts";

/** The id of every run's first process. */
export const FIRST_PID = 2;
const UNCAUGHT = /^terminate called after throwing an instance of '(.{1,200})'$/m;

/** How a run went wrong. */
export interface Failure {
  /**
   * "crash" is a fault, an exception or an abort; "loop" is seconds of the host's time without a
   * step; "status" is any other bad end of the first process or a companion. "race" and "warning"
   * are failures only where an option asks for that.
   */
  kind: "status" | "crash" | "deadlock" | "step-limit" | "loop" | "leak" | "race" | "warning";
  /** The same in a few words. */
  summary: string;
}

/** The run with no fault added, which runs with one are held against. */
export interface CleanRun {
  readonly report: Report;
  /** The processes that made or removed IPC objects. */
  readonly owners: ReadonlySet<number>;
}

/** How a run ended, in a few words. */
export function endingOf({ outcome, status }: Report): string {
  if (outcome === "killed") return `killed by ${signalName(status - 128)}`;
  return outcome === "exited" ? `status ${status}` : outcome;
}

/** Judges a run as a test would. A child's fault is its parent's business; its abort is not. */
export function judge(report: Report): Failure | undefined {
  const failure = crashOrHang(report);
  if (failure || report.outcome === "interrupted") return failure;
  if (report.status === 0) return failedCompanion(report);
  const verb = report.outcome === "killed" ? "is" : "ends with";
  return { kind: "status", summary: `the program ${verb} ${endingOf(report)}` };
}

/** Judges a run with some faults. An error status is correct handling, and the fault's victim is innocent. */
export function judgeFaulted(report: Report, clean: CleanRun, faults: number): Failure | undefined {
  const crashed = newCrash(report, clean.report);
  if (crashed) return crashed;
  // If one fault has killed the first process, nobody is left to clear up after the other.
  if (
    faults > 1 && report.deaths.some((death) => death.pid === FIRST_PID && isVictim(death))
  ) return undefined;
  const usual = new Set(clean.report.deaths.map(signatureOf));
  // A process that is killed gets no chance to remove what it owns.
  const excused = report.deaths.some((death) =>
    isVictim(death) && clean.owners.has(death.pid) && !usual.has(signatureOf(death))
  );
  const leaked = excused ? undefined : firstExtra(report.leftovers, clean.report.leftovers);
  return hang(report) ??
    (leaked && { kind: "leak", summary: `${nameOfLeftover(leaked)} is left behind` });
}

/** Whether a process died of a kill, or of a page that could not be had. Neither is its own doing. */
function isVictim({ signal, cause }: Death): boolean {
  return signal === SIGKILL || cause === "swap-error";
}

/** Whether a run's status may be the program's answer to a rule of the user's. A delay is no reason to fail. */
export function hasInjectedCause(
  { unfiredRules = [] }: Report,
  rules: readonly InjectionRule[],
): boolean {
  return rules.some((rule) => {
    const { error, retval, short, signal, flip, delayEnter, delayExit } = rule;
    const onlyDelays = (delayEnter ?? delayExit) !== undefined &&
      (error ?? retval ?? short ?? signal ?? flip) === undefined;
    return !onlyDelays && !unfiredRules.includes(formatRule(rule));
  });
}

/** A crash in any process, unless another run of the program has the same one. */
export function newCrash(report: Report, usual: Report): Failure | undefined {
  const death = newlyCrashed(report, usual);
  return death && crash(death, report);
}

/** The death that such a failure is about. */
export function newlyCrashed({ deaths }: Report, usual: Report): Death | undefined {
  return deaths.find((death) =>
    isCrash(death) && !usual.deaths.some((other) => signatureOf(other) === signatureOf(death))
  );
}

/** Judges a run whose status is known to be no finding. */
export function crashOrHang(report: Report): Failure | undefined {
  const killed = report.outcome === "killed";
  const crashed = report.deaths.find((death) =>
    death.signal === SIGABRT ||
    (killed && isCrash(death) && death.signal === report.status - 128) ||
    (isCrash(death) && report.companions?.some(({ pid }) => pid === death.pid))
  );
  return crashed ? crash(crashed, report) : hang(report);
}

function failedCompanion(report: Report): Failure | undefined {
  const [failed] = failedCompanions(report);
  return failed &&
    { kind: "status", summary: `${failed.program} ends with status ${failed.status}` };
}

/** The type of the exception that the C++ library has ended a process for, by its message. */
export function uncaughtIn({ stderr }: Report, { signal }: Death): string | undefined {
  return signal === SIGABRT ? UNCAUGHT.exec(stderr)?.[1] : undefined;
}

function crash(death: Death, report: Report): Failure {
  const { pid, cause, signal } = death;
  const type = uncaughtIn(report, death);
  const how = cause === "exception"
    ? "throws an uncaught exception"
    : `is killed by ${signalName(signal)}${type ? `, for an uncaught ${type}` : ""}`;
  return { kind: "crash", summary: `pid ${pid} ${how}` };
}

function hang({ outcome, steps }: Report): Failure | undefined {
  if (outcome === "deadlock") return { kind: outcome, summary: "deadlock" };
  return outcome === "step-limit"
    ? { kind: outcome, summary: `no end after ${steps} steps` }
    : undefined;
}

/** Pids and ids shift when an earlier call fails, so neither is part of what is compared. */
function signatureOf({ signal, cause, location, fault }: Death): string {
  return [signal, cause, fault?.code, location?.file, location?.line, location?.caller?.line]
    .join();
}

function firstExtra(
  found: readonly Leftover[],
  expected: readonly Leftover[],
): Leftover | undefined {
  // A name often has a pid in it.
  const likeness = ({ kind, key, name }: Leftover): string =>
    `${kind} ${name?.replace(/\d+/g, "") ?? key}`;
  const spare = Map.groupBy(expected, likeness);
  return found.find((leftover) => !spare.get(likeness(leftover))?.pop());
}
