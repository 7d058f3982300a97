// explore: search a program's schedules, and faults too if asked, for a run that fails.

import type { Report } from "../kernel/report/report.ts";
import { requireRange, UsageError } from "../kernel/usage_error.ts";
import type { Program } from "../machine/options.ts";
import { Agenda } from "./campaign/agenda.ts";
import { checkShard, type Ending, WHOLE } from "./campaign/batch.ts";
import { type Campaign, type CampaignOptions, runHere } from "./campaign/campaign.ts";
import type { Plan } from "./director.ts";
import { Experiment } from "./experiment.ts";
import { type FaultKind, kindsToAdd } from "./faults.ts";
import { type Finding, findingOf, requireRepeatable } from "./finding.ts";
import { type Race, summaryOf } from "./races/race.ts";
import { runsWithin, SEARCH_BUDGET } from "./search/budget.ts";
import { BEYOND_BUDGET, OTHER_SHARDS } from "./search/gaps.ts";
import { areFull, type Lessons, NO_LESSONS, withLessons } from "./search/lessons.ts";
import { type Outcome, Tally } from "./search/tally.ts";
import { shrink } from "./shrink.ts";
import { Mix, MIXES, type Order } from "./strategies/mix.ts";
import { cutShort, hostTime, type Stop, Watchdog } from "./watchdog.ts";

/** No footprint shows a script's own variables, so this many more runs follow its reduced search. */
const SCRIPT_RUNS = 64;
/** How many milliseconds a run may go on after the time that was given is up. */
const GRACE = 1000;
/** A round of runs is ordered before any is heard of. It has this share of those so far, or at most so many. */
const ROUND = { share: 1 / 4, most: 512 };
/** All shards make the same first runs, about this many for each shard, and then share out what is left. */
const COMMON_RUNS = 16;

/** How to explore. `seed` varies the samples. */
export interface ExploreOptions extends CampaignOptions {
  /** The default, "auto", takes all the others in turn. "exhaustive" takes "dpor" and "bounded". */
  strategy?: "auto" | "exhaustive" | "dpor" | "bounded" | "steer" | "pct" | "random";
  /** The most runs. */
  runs?: number;
  /**
   * The most time; a run that goes on for a second longer is cut short. With neither this nor
   * `runs`, the search does a fixed amount of work, which takes a few seconds.
   */
  seconds?: number;
  /** The kinds of fault to search as well. The default is none; or "errors", if there is a `depth`. */
  faults?: readonly FaultKind[];
  /** Whether any process may be late, so that a sleep or a timeout may end first. */
  timing?: boolean;
  /** Whether a data race is a finding. */
  races?: boolean;
  /** Races to leave out: each is a variable, a function or a `file:line`, of either access. */
  ignoreRaces?: readonly string[];
  /** Hears of each run of the search. It cannot be used with workers. */
  onRun?: (report: Report) => void;
}

/** What a search found, and how far it looked. */
export interface Exploration {
  /** The first failing run, shrunk. */
  finding?: Finding;
  /** The runs made, not counting those that shrank a finding. */
  runs: number;
  /** How many of those were samples. */
  samples: number;
  /**
   * Whether every schedule (of this shard, if there are several) was tried, or one that differs from
   * it only in the order of steps that do not conflict. `notSearched` says what that leaves out.
   */
  complete: boolean;
  /** Every schedule with this many preemptions or fewer is covered; -1 if not even those with none. */
  preemptionBound: number;
  /** Whether those two hold only if a loop that repeated itself 64 times was indeed a spin. */
  spinsCut: boolean;
  /** What the search left out, each in a sentence. */
  notSearched: string[];
  /** The data races that it met, one for each pair of lines. */
  races: Race[];
  /** What else it met that is no finding, but may be a bug. */
  warnings: string[];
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
  plannedRuns: number;
  readonly #experiment: Experiment;
  readonly #tally: Tally;
  readonly #mix: Mix;
  #lessons = NO_LESSONS;
  /** Once the search is complete, the number of runs at which it ends. */
  #lastRun = Infinity;

  /**
   * @param options With `keepsGoing` a failure does not end the search, so that a test can see every outcome.
   * @param start When the search began, as `hostTime` has it. A worker joins it later.
   */
  constructor(
    program: Program,
    private readonly options: ExploreOptions & { keepsGoing?: boolean },
    readonly start: number = hostTime(),
  ) {
    const { runs, seconds, strategy = "auto", shard = WHOLE, seed = 0 } = options;
    const { depth = 1, timing = false, races = false, ignoreRaces = [], strict = false } = options;
    const faults = kindsToAdd(options.faults ?? (options.depth ? ["errors"] : []), options);
    checkShard(shard);
    if (runs !== undefined) requireRange("the number of runs", runs, 1, Number.MAX_SAFE_INTEGER);
    if (seconds !== undefined && !(seconds > 0)) throw new UsageError("the time must be above 0");
    if (!Object.hasOwn(MIXES, strategy)) {
      throw new UsageError(
        `unknown strategy "${strategy}"; there are ${Object.keys(MIXES).join(", ")}`,
      );
    }
    const watchdog = new Watchdog(program, options, start + 1000 * (seconds ?? Infinity) + GRACE);
    this.#experiment = new Experiment(watchdog, {
      faults,
      depth,
      timing,
      races,
      ignoreRaces,
      strict,
    });
    this.#tally = new Tally(this.#experiment);
    this.#mix = new Mix(strategy, seed);
    this.plannedRuns = runs ?? Infinity;
  }

  perform({ order, lessons }: { order: Order; lessons: Lessons }): Outcome | Ending {
    // A worker's own first run may have been stopped. Without it, no other can be judged.
    const { stop: first } = this.#experiment.clean;
    if (first) return { stop: { report: first.report, wasOnCourse: true }, isLast: true };
    const { report, plan, ...trial } = this.#experiment.run(order, lessons);
    this.options.onRun?.(report);
    const isLast = trial.stop !== undefined ||
      (trial.failure !== undefined && !this.options.keepsGoing);
    return {
      ...trial,
      kind: order.kind,
      plan: isLast || trial.sightings.length > 0 ? plan : [],
      isLast,
    };
  }

  *stages(): Generator<Agenda, Exploration, boolean> {
    const { seconds = Infinity, shard = WHOLE } = this.options;
    const { clean, watchdog } = this.#experiment;
    const [tally, mix] = [this.#tally, this.#mix];
    if (clean.stop?.loop) return { ...this.#found([], NO_LESSONS, clean.stop), runs: 1 };
    const stop = clean.stop ??
      requireRepeatable(watchdog, this.#experiment.steering([], NO_LESSONS));
    if (stop) return this.#stopped(stop);

    const isLate = (): boolean => tally.runs > 0 && hostTime() >= this.start + 1000 * seconds;
    for (let isSplit = shard.count === 1, mustEnd = false; !mustEnd && !isLate();) {
      const orders = this.#nextRound();
      if (orders.length === 0) break;
      const lessons = this.#lessons;
      const agenda = new Agenda<Outcome>(orders.map((order) => ({ order, lessons })), isLate);
      mustEnd = yield agenda;
      const last = agenda.endings.find(({ isLast }) => isLast);
      const judged = agenda.endings.filter(({ failure, stop }) => failure || !stop);
      for (const [index, outcome] of judged.entries()) {
        tally.add(outcome, lessons);
        if (outcome !== last) mix.absorb(orders[index], outcome.feedback);
      }
      this.#lessons = withLessons(lessons, judged.flatMap((outcome) => outcome.lessons));
      if (this.#lessons !== lessons) mix.restart();
      if (areFull(this.#lessons)) tally.gaps.add("size");
      if (last) {
        return last.failure
          ? this.#found(last.plan, lessons, last.stop)
          : this.#stopped(last.stop!);
      }
      if (!isSplit && (isSplit = tally.runs >= COMMON_RUNS * shard.count)) mix.split(shard);
    }
    return this.#result();
  }

  /** The runs to make next. There are none once the search is complete, or its budget is spent. */
  #nextRound(): Order[] {
    const { runs, work, gaps } = this.#tally;
    if (runs > 0 && (this.options.runs ?? this.options.seconds) === undefined) {
      this.plannedRuns = runsWithin(SEARCH_BUDGET, work / runs);
    }
    if (this.#mix.hasTriedAll) gaps.delete("variables");
    this.#lastRun = this.#isComplete
      ? Math.min(this.#lastRun, runs + (gaps.has("variables") ? SCRIPT_RUNS : 0))
      : Infinity;
    const left = Math.min(this.plannedRuns, this.#lastRun) - runs;
    const size = Math.min(Math.ceil((runs + 1) * ROUND.share), ROUND.most, left);
    const orders: Order[] = [];
    for (let order; orders.length < size && (order = this.#mix.next());) {
      orders.push(order);
    }
    return orders;
  }

  get #isComplete(): boolean {
    return this.#mix.cleared === Infinity && !this.#tally.hasSkippedSchedules;
  }

  #result(): Exploration {
    const { runs, samples, gaps, notSearched, races, warnings, hasSkippedSchedules } = this.#tally;
    return {
      runs,
      samples,
      complete: this.#isComplete,
      preemptionBound: hasSkippedSchedules ? -1 : this.#mix.cleared,
      spinsCut: gaps.has("spins"),
      notSearched: [
        ...this.#mix.cleared === Infinity ? [] : [BEYOND_BUDGET],
        ...(this.options.shard?.count ?? 1) > 1 ? [OTHER_SHARDS] : [],
        ...notSearched,
      ],
      races: [...races.values()],
      warnings: [...warnings.values()],
    };
  }

  /** The result of a search whose last run was stopped before it could be judged. */
  #stopped(stop: Stop): Exploration {
    const experiment = this.#experiment;
    // The first run usually counts only when it is made again, for which there has been no time.
    if (this.#tally.runs === 0 && !experiment.clean.stop) {
      this.#tally.runs = 1;
      if (experiment.hasFailedAtOnce) return this.#found([], NO_LESSONS);
    }
    return { ...this.#result(), ...cutShort(stop) };
  }

  #found(plan: Plan, lessons: Lessons, stop?: Stop): Exploration {
    const experiment = this.#experiment;
    const { watchdog } = experiment;
    const result = this.#result();
    // Each try at shrinking a loop would take seconds.
    if (stop?.loop) {
      return {
        ...result,
        finding: findingOf(watchdog, experiment.steering(plan, lessons), stop.loop, stop),
      };
    }
    const failing = watchdog.unhurried(() => experiment.follow(plan, lessons));
    if (!failing.failure) {
      requireRepeatable(watchdog, experiment.steering(plan, lessons));
      throw new UsageError(
        "a run failed, but not when it was made again: does the script keep state between runs?",
      );
    }
    // Another shard may hold a smaller plan.
    const cleared = (this.options.shard?.count ?? 1) > 1 ? -1 : result.preemptionBound;
    const smallest = shrink(experiment, failing, lessons, cleared);
    const steering = experiment.steering(smallest.plan, lessons);
    const races = smallest.failure!.kind === "race" &&
      experiment.describe(smallest.sightings, smallest.plan, lessons);
    const failure = { ...smallest.failure!, ...races && { summary: summaryOf(races[0]) } };
    const finding = findingOf(watchdog, steering, failure, smallest.stop);
    return { ...result, finding: { ...finding, ...races && { races } } };
  }
}
