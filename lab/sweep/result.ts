// What a sweep gives its caller, and how that is made from its runs.

import { formatRule } from "../../kernel/inject/spelling.ts";
import type { Report } from "../../kernel/report/report.ts";
import type { SourceLocation } from "../../kernel/traps/context.ts";
import type { Finding } from "../finding.ts";
import type { Failure } from "../judge.ts";
import type { Warning } from "../warnings.ts";
import type { Stop } from "../watchdog.ts";
import { firstWithSameCause } from "./causes.ts";
import type { FaultPoint } from "./points.ts";

/** What went wrong at all the points that have one cause. Its story and recording are those of the first. */
export interface SweepFinding extends Finding {
  /** How many points those are. */
  count: number;
}

/** One fault point, and what came of failing it. */
export interface SweepRow {
  /**
   * The fault, as `--inject` spells it, or "--shuffle-addresses". Two are joined by " and ". It is
   * "no fault" if the program fails even so.
   */
  point: string;
  /** Where the program stood at the last fault. */
  location?: SourceLocation;
  /** How the run ended, in a few words. */
  outcome: string;
  /** What went wrong, if anything did. The rows that have one cause share it. */
  finding?: SweepFinding;
}

/** The result of a sweep. */
export interface Sweep {
  /** The points tried, in the order that the program meets them. Pairs come after single faults. */
  rows: SweepRow[];
  /** The findings of those rows, each once. */
  findings: SweepFinding[];
  /** What else it met that is no finding, but may be a bug. */
  warnings: string[];
  /** Whether every point was tried (of this shard, if there are several). */
  complete: boolean;
  /** What the sweep left out, each in a sentence. */
  notSearched: string[];
  /** The report of a run that `shouldStop` ended, if it was the first or had gone on for much longer. */
  cutShort?: Report;
}

/** A point that has been tried. */
export interface Tried {
  readonly point: FaultPoint;
  readonly outcome: string;
  readonly failure?: Failure;
  readonly stop?: Stop;
  /** For a failure, see `cluesOf`. */
  readonly clues?: readonly string[];
  readonly warnings?: readonly Warning[];
}

/**
 * The rows of some points, with one finding for each cause and one warning for each key.
 *
 * @param usual The warnings of the run with no fault.
 * @param tell Records a failing point and tells its story, which takes several runs.
 */
export function tabulate(
  tried: readonly Tried[],
  usual: readonly Warning[],
  tell: (point: FaultPoint, failure: Failure, stop?: Stop) => Finding,
): Pick<Sweep, "rows" | "findings" | "warnings"> {
  const causes = firstWithSameCause(tried.map(({ clues = [] }) => clues));
  const findings = new Map<number, SweepFinding>();
  const warnings = new Map(usual.map(({ key, text }) => [key, text]));
  const rows: SweepRow[] = [];
  for (const [index, { point, outcome, failure, stop, warnings: own = [] }] of tried.entries()) {
    const { faults, location } = point;
    const name = faults.map(formatRule).join(" and ") || "no fault";
    if (failure && causes[index] === index) {
      findings.set(index, { ...tell(point, failure, stop), count: 0 });
    }
    const finding = findings.get(causes[index]);
    if (finding) finding.count++;
    for (const { key, text } of own) {
      if (!warnings.has(key)) warnings.set(key, `${text}, with ${name}`);
    }
    rows.push({ point: name, ...location && { location }, outcome, ...finding && { finding } });
  }
  // A strict sweep has made a finding of the first.
  const untold = [...warnings.values()].filter((text) => text !== tried[0]?.failure?.summary);
  return { rows, findings: [...findings.values()], warnings: untold };
}
