// sweep: run once to learn the fault points, then once for each.

import type { InjectionRule } from "../kernel/inject/rule.ts";
import { unnoticedWrites } from "../kernel/report/lost_write_log.ts";
import type { Report } from "../kernel/report/report.ts";
import type { Program } from "../machine/options.ts";
import type { Steering } from "../machine/runner.ts";
import { Agenda } from "./campaign/agenda.ts";
import { checkShard, type Ending, WHOLE } from "./campaign/batch.ts";
import { type Campaign, type CampaignOptions, runHere } from "./campaign/campaign.ts";
import { FaultPoints } from "./fault_points.ts";
import { countUpsets, type FaultKind, kindsToAdd, withFaults } from "./faults.ts";
import { type Finding, findingOf, requireRepeatable } from "./finding.ts";
import {
  crashOrHang,
  endingOf,
  type Failure,
  hasInjectedCause,
  judge,
  judgeFaulted,
} from "./judge.ts";
import { GAPS } from "./search/gaps.ts";
import { SpinWatch } from "./spin_watch.ts";
import { type Survey, survey } from "./survey.ts";
import { cluesOf } from "./sweep/causes.ts";
import { type FaultPoint, PointCollector } from "./sweep/points.ts";
import { type Sweep, tabulate, type Tried } from "./sweep/result.ts";
import { describeSampling, MAX_POINTS, PointSample, QUOTAS } from "./sweep/sample.ts";
import { usualCrashesIn, type Warning, warningsIn } from "./warnings.ts";
import { cutShort, type Stop, Watchdog } from "./watchdog.ts";

/** How to sweep. The schedule is the machine's own: round robin, or that of `seed`. */
export interface SweepOptions extends CampaignOptions {
  /** The kinds of fault. The default is "errors" alone. */
  faults?: readonly FaultKind[];
  /**
   * Whether to try every point, as is the default. If not, and there are more than 1,000, it tries
   * the first few, the last and a seeded sample of each call site.
   */
  every?: boolean;
}

/** How the run at one point ended. */
interface PointEnding extends Ending, Omit<Tried, "point"> {
  /** The pairs that start with this point, if they are wanted, and how many more a sample left out. */
  readonly pairs?: { readonly points: readonly FaultPoint[]; readonly skipped: number };
}

const NO_FAULT: FaultPoint = { faults: [], site: "", location: undefined, likeness: "" };

/** Fails each of a program's fault points in turn, in this thread. */
export function sweep(program: Program, options: SweepOptions = {}): Sweep {
  return runHere(new SweepCampaign(program, options));
}

/** The campaign behind `sweep`. */
export class SweepCampaign implements Campaign<Sweep> {
  plannedRuns = 0;
  readonly #kinds: readonly FaultKind[];
  readonly #watchdog: Watchdog;
  readonly #clean: Survey<PointCollector>;
  readonly #usualWarnings: readonly Warning[];

  constructor(program: Program, private readonly options: SweepOptions) {
    checkShard(options.shard ?? WHOLE);
    this.#kinds = kindsToAdd(options.faults ?? ["errors"], options);
    this.#watchdog = new Watchdog(program, options);
    this.#clean = survey(
      this.#watchdog,
      { kinds: this.#kinds, anySchedule: false },
      (usual) => new SpinWatch(usual),
      () => new PointCollector(this.#newSample(1)),
    );
    const { report } = this.#clean;
    this.#usualWarnings = [...usualCrashesIn(report, "with no fault"), ...warningsIn(report)];
  }

  perform(point: FaultPoint): PointEnding {
    // A worker's own first run may have been stopped. Without it, no other can be judged.
    if (this.#clean.stop) return { outcome: "", stop: this.#clean.stop, isLast: true };
    const { faults } = point;
    const next = faults.length < (this.options.depth ?? 1) &&
      new PointCollector(this.#newSample(2), point);
    const terms = { kinds: this.#kinds, injected: faults, anySchedule: false };
    const { report, stop } = this.#watchdog.run({
      ...steering(point),
      ...next && { chooser: (usual) => new FaultPoints(new SpinWatch(usual), terms, next) },
    });
    if (stop && !stop.loop) return { outcome: "", stop, isLast: true };

    const warnings = warningsIn(report).filter(({ key }) =>
      !this.#usualWarnings.some((usual) => usual.key === key)
    );
    const failure = stop?.loop ?? this.#judge(report, faults) ?? this.#ifStrict(warnings);
    if (failure) {
      const clues = failure.kind === "warning"
        ? [warnings[0].key]
        : cluesOf(point, failure, report, this.#clean.report);
      return {
        outcome: failure.kind === "warning" ? outcomeOf(report) : failure.summary,
        failure,
        clues,
        stop,
        isLast: false,
      };
    }
    const { points = [], total = 0 } = next ? next.sample : {};
    return {
      outcome: outcomeOf(report),
      warnings,
      pairs: { points, skipped: total - points.length },
      isLast: false,
    };
  }

  *stages(): Generator<Agenda, Sweep, boolean> {
    const { report, stop, longestTry, points: { sample } } = this.#clean;
    const { index, count } = this.options.shard ?? WHOLE;
    const laterStop = stop ?? requireRepeatable(this.#watchdog, steering(NO_FAULT));
    const fatal = stop ? stop.loop : crashOrHang(report);
    if (fatal?.kind === "step-limit" && longestTry > report.steps) {
      fatal.summary += `, nor after ${longestTry}`;
    }
    const failure = fatal ?? this.#judgeFirst();
    const tried: Tried[] = failure
      ? [{ point: NO_FAULT, outcome: failure.summary, failure, stop }]
      : [];
    if (fatal) return this.#result(tried, false, 0);
    if (laterStop) return { ...this.#result([], false, 0), ...cutShort(laterStop) };

    const kept = sample.points;
    let skipped = sample.total - kept.length;
    let points = kept.filter((_, place) => place % count === index - 1);
    while (points.length > 0) {
      this.plannedRuns += points.length;
      const agenda = new Agenda<PointEnding>(points);
      yield agenda;
      const endings = agenda.endings.filter(({ isLast }) => !isLast);
      const pairs = this.#newSample(2);
      for (const [place, ending] of endings.entries()) {
        tried.push({ ...ending, point: points[place] });
        for (const pair of ending.pairs?.points ?? []) pairs.add(pair);
        skipped += ending.pairs?.skipped ?? 0;
      }
      if (endings.length < points.length) {
        return {
          ...this.#result(tried, false, skipped),
          ...cutShort(agenda.endings.find(({ isLast }) => isLast)?.stop),
        };
      }
      points = pairs.points;
      skipped += pairs.total - points.length;
    }
    return this.#result(tried, skipped === 0, skipped);
  }

  #newSample(faults: number): PointSample {
    const { every = true, seed = 0 } = this.options;
    return new PointSample(every ? Infinity : MAX_POINTS, QUOTAS[faults - 1], seed);
  }

  /** How the run with no fault fails, other than by a crash or a hang. */
  #judgeFirst(): Failure | undefined {
    const { report } = this.#clean;
    const isExcused = hasInjectedCause(report, this.#watchdog.subject.runner.rules);
    return (isExcused ? undefined : judge(report)) ?? this.#ifStrict(this.#usualWarnings);
  }

  #judge(report: Report, faults: readonly InjectionRule[]): Failure | undefined {
    const upsets = countUpsets(faults);
    const mustSucceed = upsets === 0 && judge(this.#clean.report) === undefined;
    return judgeFaulted(report, this.#clean, upsets) ?? (mustSucceed ? judge(report) : undefined);
  }

  #ifStrict([first]: readonly Warning[]): Failure | undefined {
    return this.options.strict && first ? { kind: "warning", summary: first.text } : undefined;
  }

  #result(tried: readonly Tried[], complete: boolean, skipped: number): Sweep {
    const tell = (point: FaultPoint, failure: Failure, stop?: Stop): Finding =>
      findingOf(this.#watchdog, steering(point), failure, stop);
    return {
      ...tabulate(tried, this.#usualWarnings, tell),
      complete,
      notSearched: [
        ...this.#clean.points.missesAllocations ? [GAPS.allocations] : [],
        ...skipped > 0 ? [describeSampling(skipped)] : [],
      ],
    };
  }
}

function steering({ faults }: FaultPoint): Steering {
  return { chooser: (usual) => new SpinWatch(usual), ...withFaults(faults) };
}

function outcomeOf(report: Report): string {
  return endingOf(report) + (unnoticedWrites(report).length > 0 ? ", with a write lost" : "");
}
