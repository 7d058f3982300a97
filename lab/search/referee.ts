// Judges the runs of a search, by holding them against the first.

import { signalName } from "../../abi/names.ts";
import type { InjectionRule } from "../../kernel/inject/rule.ts";
import type { Report } from "../../kernel/report/report.ts";
import {
  type CleanRun,
  crashOrHang,
  endingOf,
  type Failure,
  FIRST_PID,
  hasInjectedCause,
  judge,
  judgeFaulted,
  newCrash,
} from "../judge.ts";
import { usualCrashesIn, type Warning, warningsIn } from "../warnings.ts";

/** The statuses that a run's processes asked to end with, by their ids. */
export type Exits = ReadonlyMap<number, number>;

/** Knows what is usual for a program. */
export class Referee {
  /** The status that the user's own rules cause, which is how errors are handled. */
  readonly #excused: number | undefined;
  readonly #usualEndings: readonly string[];

  /**
   * @param first The first run, and `exits` its statuses.
   * @param plain A run without the user's `rules`, if there are any; or else the first again.
   */
  constructor(
    private readonly first: CleanRun,
    exits: Exits,
    private readonly plain: Report,
    rules: readonly InjectionRule[],
  ) {
    const { status } = first.report;
    const hasCause = hasInjectedCause(first.report, rules);
    this.#excused = hasCause && (status === 0 || status !== plain.status) ? status : undefined;
    this.#usualEndings = [...childEndings(first.report, exits).values()];
  }

  /** What went wrong in a run that has ended by itself. */
  failureOf(report: Report, faults: number): Failure | undefined {
    if (faults > 0) return judgeFaulted(report, this.first, faults);
    // A child's crash is often the cause of its parent's status.
    return newCrash(report, this.plain) ??
      (report.status === this.#excused ? crashOrHang(report) : judge(report));
  }

  /** What else is worth telling of such a run. A fault or a failure in it `excuses` other statuses. */
  warningsOf(report: Report, exits: Exits, excuses: boolean): Warning[] {
    const warnings = warningsIn(report);
    if (excuses) return warnings;
    warnings.push(...usualCrashesIn(report, "in the first run"));
    if (report.status !== 0 && report.status === this.#excused) {
      const text = `the injected faults end the program with ${
        endingOf(report).replace("killed by ", "")
      }, which is taken for their handling`;
      warnings.push({ key: text, text });
    }
    // Ids depend on the order of forks, so only the endings are compared.
    const usual = [...this.#usualEndings];
    for (const [pid, ending] of childEndings(report, exits)) {
      const place = usual.indexOf(ending);
      if (place >= 0) usual.splice(place, 1);
      else if (ending !== "ends with status 0" || usual.some((other) => other !== ending)) {
        warnings.push({
          key: ending,
          text: `pid ${pid} ${ending} in some schedules, but not in the first`,
        });
      }
    }
    return warnings;
  }
}

function childEndings({ deaths }: Report, exits: Exits): Map<number, string> {
  const endings = new Map<number, string>();
  for (const [pid, status] of exits) endings.set(pid, `ends with status ${status}`);
  for (const { pid, signal } of deaths) endings.set(pid, `is killed by ${signalName(signal)}`);
  endings.delete(FIRST_PID);
  return endings;
}
