// sweep: run once to learn the fault points, then once for each.

import { formatRule } from "../kernel/inject/spelling.ts";
import type { Report } from "../kernel/report/report.ts";
import type { SourceLocation } from "../kernel/traps/context.ts";
import type { Program } from "../machine/options.ts";
import type { Steering } from "../machine/runner.ts";
import { Agenda } from "./campaign/agenda.ts";
import { checkShard, type Ending, WHOLE } from "./campaign/batch.ts";
import { type Campaign, type CampaignOptions, runHere } from "./campaign/campaign.ts";
import type { FaultKind } from "./fault_points.ts";
import { type Finding, findingOf, requireRepeatable } from "./finding.ts";
import { crashOrHang, endingOf, judgeFaulted } from "./judge.ts";
import { SpinWatch } from "./spin_watch.ts";
import { type FaultPoint, type Survey, survey } from "./survey.ts";
import { cutShort, Watchdog } from "./watchdog.ts";

/** How to sweep. The schedule is the machine's own: round robin, or that of `seed`. */
export interface SweepOptions extends CampaignOptions {
  /** The kinds of fault. The default is "errors" alone. */
  faults?: readonly FaultKind[];
}

/** One fault point, and what came of failing it. */
export interface SweepRow {
  /** The fault, as `--inject` spells it; "no fault" if the program fails even so. */
  point: string;
  /** Where the program stood. */
  location?: SourceLocation;
  /** How the run ended, in a few words. */
  outcome: string;
  /** What went wrong, if anything did. */
  finding?: Finding;
}

/** The result of a sweep. */
export interface Sweep {
  /** The points tried, in the order that the program meets them. */
  rows: SweepRow[];
  /** The findings of those rows. */
  findings: Finding[];
  /** Whether every point was tried (of this shard, if there are several). */
  complete: boolean;
  /** The report of a run that `shouldStop` ended, if it was the first or had gone on for much longer. */
  cutShort?: Report;
}

/** How the run at one point ended. */
interface PointEnding extends Ending {
  readonly outcome: string;
}

/** Fails each of a program's fault points in turn, in this thread. */
export function sweep(program: Program, options: SweepOptions = {}): Sweep {
  return runHere(new SweepCampaign(program, options));
}

/** The campaign behind `sweep`. */
export class SweepCampaign implements Campaign<Sweep> {
  readonly #watchdog: Watchdog;
  readonly #clean: Survey;
  /** This shard's points. */
  readonly #points: readonly FaultPoint[];

  constructor(program: Program, options: SweepOptions) {
    const { faults = ["errors"], shard = WHOLE } = options;
    checkShard(shard);
    this.#watchdog = new Watchdog(program, options);
    this.#clean = survey(this.#watchdog, faults, (usual) => new SpinWatch(usual), "sweep");
    this.#points = this.#clean.points.flatMap(withLastingForm)
      .filter((_, index) => index % shard.count === shard.index - 1);
  }

  get plannedRuns(): number {
    return this.#points.length;
  }

  perform(index: number): PointEnding {
    // A worker's own first run may have been stopped, and then it does not know the points.
    if (this.#clean.stop) return { outcome: "", stop: this.#clean.stop, isLast: true };
    const { report, stop } = this.#watchdog.run(steering(this.#points[index]));
    if (stop && !stop.loop) return { outcome: "", stop, isLast: true };
    const failure = stop?.loop ?? judgeFaulted(report, this.#clean);
    return { outcome: failure?.summary ?? endingOf(report), failure, stop, isLast: false };
  }

  *stages(): Generator<Agenda, Sweep, boolean> {
    const { report, stop } = this.#clean;
    const laterStop = stop ?? requireRepeatable(this.#watchdog, steering());
    const failure = stop ? stop.loop : crashOrHang(report);
    if (failure) {
      return this.#result([{ outcome: failure.summary, failure, stop, isLast: true }], [], false);
    }
    if (laterStop) return { ...this.#result([], [], false), ...cutShort(laterStop) };
    const agenda = new Agenda<PointEnding>([...this.#points.keys()]);
    yield agenda;
    const endings = agenda.endings.filter(({ isLast }) => !isLast);
    return {
      ...this.#result(endings, this.#points, endings.length === this.plannedRuns),
      ...cutShort(agenda.endings.find(({ isLast }) => isLast)?.stop),
    };
  }

  #result(
    endings: readonly PointEnding[],
    points: readonly FaultPoint[],
    complete: boolean,
  ): Sweep {
    const rows = endings.map(({ outcome, failure, stop }, index): SweepRow => {
      const point: FaultPoint | undefined = points[index];
      return {
        point: point ? formatRule(point.rule) : "no fault",
        ...point?.location && { location: point.location },
        outcome,
        ...failure && { finding: findingOf(this.#watchdog, steering(point), failure, stop) },
      };
    });
    return { rows, findings: rows.flatMap(({ finding }) => finding ?? []), complete };
  }
}

function steering(point?: FaultPoint): Steering {
  return { chooser: (usual) => new SpinWatch(usual), inject: point && [point.rule] };
}

/** Frames can run out for a moment, or for good. */
function withLastingForm(point: FaultPoint): FaultPoint[] {
  const { call, when } = point.rule;
  if (call !== "frame") return [point];
  return [point, { ...point, rule: { call, when: { first: when as number } } }];
}
