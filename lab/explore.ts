// explore: search a program's schedules, and faults too if asked, for a run that fails.

import type { Report } from "../kernel/report/report.ts";
import { requireRange, UsageError } from "../kernel/usage_error.ts";
import type { Program } from "../machine/options.ts";
import { Agenda } from "./campaign/agenda.ts";
import {
  type Batch,
  checkShard,
  type Job,
  newBatch,
  tally,
  WHOLE,
  workThrough,
} from "./campaign/batch.ts";
import { type Campaign, type CampaignOptions, runHere } from "./campaign/campaign.ts";
import type { Plan } from "./director.ts";
import { Experiment, type Sampler } from "./experiment.ts";
import type { FaultKind } from "./fault_points.ts";
import { type Finding, findingOf, requireRepeatable } from "./finding.ts";
import { shrink } from "./shrink.ts";
import { walk, wholeTree } from "./strategies/exhaustive.ts";
import { cutShort, hostTime, type Stop, Watchdog } from "./watchdog.ts";

/** The strategies, by the names that options use. */
export const STRATEGIES = ["auto", "exhaustive", "pct", "random"] as const;

/** With no budget given: at most this many runs, about this many steps, and this many seconds. */
const DEFAULT_BUDGET = { runs: 15_000, steps: 3_000_000, seconds: 2 };
/** That time does not end a search before this much work, so a busy host still finds simple bugs. */
const LEAST_BUDGET = { runs: 60, steps: 100_000 };
/** The loader alone takes about 20,000 steps to start a C++ program, so those get this many. */
const LEAST_DYNAMIC_BUDGET = { runs: 60, steps: 1_000_000 };
/** How many milliseconds a run may go on after the time that was given is up. */
const GRACE = 1000;
/** The part of the budget that "auto" gives to exhaustive search. */
const EXHAUSTIVE_SHARE = 2 / 3;

/** How to explore. `seed` varies the samples. */
export interface ExploreOptions extends CampaignOptions {
  /** The default, "auto", is exhaustive first, and samples with both others if that does not end. */
  strategy?: "auto" | "exhaustive" | "pct" | "random";
  /** The most runs. */
  runs?: number;
  /**
   * The most time; a run that goes on for a second longer is cut short. With neither this nor
   * `runs`, the search takes about two seconds.
   */
  seconds?: number;
  /** The kinds of fault to search as well, one fault a run. The default is none. */
  faults?: readonly FaultKind[];
  /** Hears of each run of the search. It cannot be used with workers. */
  onRun?: (report: Report) => void;
}

/** What a search found, and how far it looked. */
export interface Exploration {
  /** The first failing run, shrunk. */
  finding?: Finding;
  /** The runs made, not counting those that shrank a finding. */
  runs: number;
  /** Whether every schedule was tried (of this shard, if there are several). */
  complete: boolean;
  /** Every schedule with this many preemptions or fewer was tried; -1 if not even those with none. */
  preemptionBound: number;
  /** Whether those two hold only if a loop that repeated itself 64 times was indeed a spin. */
  spinsCut: boolean;
  /**
   * The report of a run that had to be stopped, if it was the first or had gone on for much longer
   * than the first. It might never have ended, so the program has not passed.
   */
  cutShort?: Report;
}

/**
 * Searches a program's schedules for one that fails, in this thread.
 *
 * ```ts
 * const { finding, complete } = explore(function* (sys) {
 *   yield* sys.waitpid(yield* sys.fork(function* () {}));
 * });
 * console.log(finding?.summary, complete);
 * ```
 */
export function explore(program: Program, options: ExploreOptions = {}): Exploration {
  return runHere(new ExploreCampaign(program, options));
}

/** The campaign behind `explore`. */
export class ExploreCampaign implements Campaign<Exploration> {
  readonly plannedRuns: number;
  readonly #milliseconds: number;
  readonly #leastRuns: number;
  readonly #experiment: Experiment;

  /** @param start When the search began, as `hostTime` has it. A worker joins it later. */
  constructor(
    program: Program,
    private readonly options: ExploreOptions,
    readonly start: number = hostTime(),
  ) {
    const { runs, seconds, strategy = "auto", faults = [], shard = WHOLE } = options;
    checkShard(shard);
    if (runs !== undefined) requireRange("the number of runs", runs, 1, Number.MAX_SAFE_INTEGER);
    if (seconds !== undefined && !(seconds > 0)) throw new UsageError("the time must be above 0");
    if (!STRATEGIES.includes(strategy)) {
      throw new UsageError(`unknown strategy "${strategy}"; there are ${STRATEGIES.join(", ")}`);
    }
    const deadline = start + 1000 * (seconds ?? Infinity) + GRACE;
    this.#experiment = new Experiment(new Watchdog(program, options, deadline), faults);
    const stepsEach = this.#experiment.clean.report.steps;
    const affordable = (budget: typeof LEAST_BUDGET): number =>
      Math.min(budget.runs, Math.ceil(budget.steps / stepsEach));
    this.plannedRuns = runs ?? (seconds ? Infinity : affordable(DEFAULT_BUDGET));
    this.#leastRuns = seconds
      ? 1
      : affordable(options.sysroot ? LEAST_DYNAMIC_BUDGET : LEAST_BUDGET);
    this.#milliseconds = 1000 * (seconds ?? (runs ? Infinity : DEFAULT_BUDGET.seconds));
  }

  perform(job: Job, goOn: (runs: number) => boolean): Batch {
    const { shard = WHOLE } = this.options;
    const experiment = this.#experiment;
    // A worker's own first run may have been stopped. Without it, no other can be judged.
    const { stop } = experiment.clean;
    if (stop) return { ...newBatch(), stop: { report: stop.report, wasOnCourse: true } };
    if (job.kind === "subtree") return walk(experiment, job, shard, goOn);
    return workThrough(
      job,
      shard,
      goOn,
      (index, batch) => tally(batch, experiment.sample(job.kind as Sampler, index)),
    );
  }

  *stages(): Generator<Agenda, Exploration, boolean> {
    const { strategy = "auto", onRun } = this.options;
    const experiment = this.#experiment;
    const result: Exploration = { runs: 0, complete: false, preemptionBound: -1, spinsCut: false };
    const { clean, watchdog } = experiment;
    if (clean.stop?.loop) return this.#found({ ...result, runs: 1 }, [], clean.stop);
    if (clean.stop) return this.#stopped(result, clean.stop);
    const stop = requireRepeatable(watchdog, experiment.steering([]));
    if (stop) return this.#stopped(result, stop);
    experiment.onRun = onRun;
    const stage = (job: Job, share: number): Agenda =>
      new Agenda(
        job,
        Math.ceil(this.plannedRuns * share) - result.runs,
        (runs) =>
          result.runs + runs >= this.#leastRuns &&
          hostTime() >= this.start + this.#milliseconds * share,
      );

    const exhaustive = strategy === "auto" || strategy === "exhaustive";
    for (let bound = 0, earlierRuns = 0; exhaustive;) {
      const agenda = stage(wholeTree(bound), strategy === "auto" ? EXHAUSTIVE_SHARE : 1);
      const mustEnd = yield agenda;
      const { runs, failing, stop, bounded, overflowed, sawSpin } = agenda.total;
      result.runs += runs;
      if (failing) return this.#found(result, failing, stop);
      if (stop) return this.#stopped(result, stop);
      const covered = agenda.exhausted && !overflowed;
      if (covered) {
        result.complete = !bounded;
        result.preemptionBound = bounded ? bound : Infinity;
        result.spinsCut = sawSpin;
      }
      if (mustEnd || result.complete || (!covered && strategy === "exhaustive")) return result;
      if (!covered) break;
      // Each round repeats the one before. Once they grow slowly the end is near, so go for it.
      bound = bound >= 2 && runs < 1.5 * earlierRuns ? Infinity : bound + 1;
      earlierRuns = runs;
    }

    const sampler = strategy === "pct" || strategy === "random" ? strategy : "mixed";
    const agenda = stage({ kind: sampler, start: 0, end: Infinity }, 1);
    yield agenda;
    const { total } = agenda;
    result.runs += total.runs;
    if (total.failing) return this.#found(result, total.failing, total.stop);
    return total.stop ? this.#stopped(result, total.stop) : result;
  }

  /** The result of a search whose last run was stopped before it could be judged. */
  #stopped(result: Exploration, stop: Stop): Exploration {
    const { clean } = this.#experiment;
    if (result.runs === 0 && !clean.stop) {
      // The first run usually counts only when it is made again, for which there is no time now.
      result.runs = 1;
      if (this.#experiment.judge(clean.report, [])) return this.#found(result, []);
    }
    return { ...result, ...cutShort(stop) };
  }

  #found(result: Exploration, plan: Plan, stop?: Stop): Exploration {
    const experiment = this.#experiment;
    const { watchdog } = experiment;
    experiment.onRun = undefined;
    // Each try at shrinking a loop would take seconds.
    if (stop?.loop) {
      return {
        ...result,
        finding: findingOf(watchdog, experiment.steering(plan), stop.loop, stop),
      };
    }
    const failing = watchdog.unhurried(() => experiment.follow(plan));
    if (!failing.failure) {
      requireRepeatable(watchdog, experiment.steering(plan));
      throw new UsageError(
        "a run failed, but not when it was made again: does the script keep state between runs?",
      );
    }
    // Another shard may hold a smaller plan.
    const cleared = (this.options.shard?.count ?? 1) > 1 ? -1 : result.preemptionBound;
    const smallest = shrink(experiment, failing, cleared);
    return {
      ...result,
      finding: findingOf(
        watchdog,
        experiment.steering(smallest.plan),
        smallest.failure!,
        smallest.stop,
      ),
    };
  }
}
