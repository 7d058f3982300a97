// Runs one subject again and again, under the schedules and faults that a search asks for.

import type { InjectionRule } from "../kernel/inject/rule.ts";
import type { Report } from "../kernel/report/report.ts";
import type { Chooser } from "../kernel/scheduling/chooser.ts";
import { TURN_STEPS } from "../kernel/scheduling/priority.ts";
import type { Steering } from "../machine/runner.ts";
import { Director, faultsOf, MAX_EARLY_TIMERS, type Plan, type Strategy } from "./director.ts";
import { FaultPoints, type PointListener } from "./fault_points.ts";
import { countUpsets, type FaultKind, withFaults } from "./faults.ts";
import type { Failure } from "./judge.ts";
import { describeRaces } from "./races/describe.ts";
import type { Race } from "./races/race.ts";
import type { Sighting } from "./races/suspects.ts";
import { workOf } from "./search/budget.ts";
import { ExitWatch } from "./search/exit_watch.ts";
import type { Gap } from "./search/gaps.ts";
import { Learner, type Lesson, type Lessons, NO_LESSONS } from "./search/lessons.ts";
import { Observer } from "./search/observer.ts";
import { Referee } from "./search/referee.ts";
import { Trace } from "./search/trace.ts";
import { conductBounded } from "./strategies/bounded.ts";
import { DporRun } from "./strategies/dpor_run.ts";
import { follow } from "./strategies/follow.ts";
import { imitate } from "./strategies/imitate.ts";
import type { Order } from "./strategies/mix.ts";
import { conductSample, type Outline } from "./strategies/sampling.ts";
import type { Conductor } from "./strategies/search.ts";
import { subjectOf } from "./subject.ts";
import { type Survey, survey } from "./survey.ts";
import type { Warning } from "./warnings.ts";
import type { Stop, Watchdog } from "./watchdog.ts";

/** What is searched beside the order of steps, and what fails beside the usual. */
export interface Terms {
  /** The kinds of fault, and the most of them in a run. */
  readonly faults: readonly FaultKind[];
  readonly depth: number;
  readonly timing: boolean;
  readonly races: boolean;
  readonly ignoreRaces: readonly string[];
  readonly strict: boolean;
}

/** One run of a search. But for its report, it is small and plain data. */
export interface Trial {
  readonly report: Report;
  readonly failure: Failure | undefined;
  /** Set if it did not end by itself. */
  readonly stop: Stop | undefined;
  /** The departures that it really made. */
  readonly plan: Plan;
  /** What its strategy wants to know. */
  readonly feedback: unknown;
  readonly lessons: readonly Lesson[];
  readonly gaps: readonly Gap[];
  readonly warnings: readonly Warning[];
  readonly sightings: readonly Sighting[];
  readonly work: number;
}

/** A subject under `explore`. */
export class Experiment {
  /** The run of the empty plan, before anything was learnt. */
  readonly clean: Survey<PointList>;
  readonly #outline: Outline;
  /** A loop that counts its laps could be given more of them for ever, so a run is searched only so far. */
  readonly #searchedSteps: number;
  readonly #referee: Referee;
  /** By a sighting's key, whether it is a race that is not to be ignored. */
  readonly #counts = new Map<string, boolean>();

  constructor(readonly watchdog: Watchdog, private readonly terms: Terms) {
    let [director, watch]: [Director?, ExitWatch?] = [];
    const schedule = (usual: Chooser): Director =>
      director = this.#director(watch = new ExitWatch(usual), NO_LESSONS, follow([]));
    this.clean = survey(
      watchdog,
      { kinds: terms.faults, anySchedule: true },
      schedule,
      () => new PointList(),
    );
    const { runner: { rules, options }, program, argv } = watchdog.subject;
    const { steps } = this.clean.report;
    this.#searchedSteps = Math.min((steps + options.maxSteps!) / 2, 4 * steps + 100_000);
    const patience = Math.min(this.#searchedSteps, 2 * steps + TURN_STEPS);
    this.#outline = {
      choices: director!.choices,
      patience,
      points: this.clean.points.rules,
      depth: terms.depth,
    };
    const plain = rules.length === 0 || this.clean.stop ? this.clean : watchdog.watch(() => ({
      report: subjectOf(program, { ...options, inject: [] }).runner.run(
        program,
        argv,
        this.steering([], NO_LESSONS),
      ),
    }));
    this.#referee = new Referee(this.clean, watch!.exits, plain.report, rules);
  }

  /** Whether the first run, which has ended by itself, went wrong. */
  get hasFailedAtOnce(): boolean {
    return this.#referee.failureOf(this.clean.report, 0) !== undefined;
  }

  /** The run that a strategy has ordered. */
  run(order: Order, lessons: Lessons): Trial {
    const { timing } = this.terms;
    return this.#run(lessons, (trace) => {
      if (order.kind === "dpor") return new DporRun(order, trace, timing);
      if (order.kind === "bounded") return conductBounded(order, trace);
      return conductSample(order, trace, this.#outline, timing);
    });
  }

  /** The run that a plan describes. Its feedback is the thread of each step. */
  follow(plan: Plan, lessons: Lessons): Trial {
    return this.#run(lessons, (trace) => ({
      choose: follow(plan),
      faults: faultsOf(plan),
      report: () => trace.steps.map(({ thread }) => thread),
    }));
  }

  /** A run with the faults of a plan, in which some threads' steps come in this order. */
  imitate(order: readonly number[], plan: Plan, lessons: Lessons): Trial {
    return this.#run(
      lessons,
      (trace) => ({
        choose: imitate(order, trace),
        faults: faultsOf(plan),
        report: () => undefined,
      }),
    );
  }

  /** What makes a runner run a plan. */
  steering(plan: Plan, lessons: Lessons): Steering {
    return {
      chooser: (usual) => this.#director(usual, lessons, follow(plan)),
      ...withFaults(faultsOf(plan)),
    };
  }

  /** The races among a run's sightings that are not to be ignored. It makes the run again. */
  describe(sightings: readonly Sighting[], plan: Plan, lessons: Lessons): Race[] {
    const { chooser, ...faults } = this.steering(plan, lessons);
    return describeRaces(sightings, (tracer) => {
      const traced = (usual: Chooser): Chooser => Object.assign(chooser!(usual), { tracer });
      this.watchdog.unhurried(() => this.watchdog.run({ chooser: traced, ...faults }));
    }, this.terms.ignoreRaces);
  }

  #director(inner: Chooser, { told: _, ...points }: Lessons, strategy: Strategy): Director {
    return new Director(inner, points, this.terms.timing, strategy);
  }

  #run(known: Lessons, conduct: (trace: Trace) => Conductor<unknown>): Trial {
    const { faults, depth, timing } = this.terms;
    const { program, runner } = this.watchdog.subject;
    const learner = new Learner(known);
    const trace = new Trace(learner, this.#searchedSteps);
    const conductor = conduct(trace);
    const { faults: injected } = conductor;
    let director!: Director, observer!: Observer, watch!: ExitWatch;
    let lacksSymbols = false;
    const chooser = (usual: Chooser): Chooser => {
      director = this.#director(watch = new ExitWatch(usual), known, (choice) => {
        observer.endStep();
        return conductor.choose(trace.choice = choice);
      });
      observer = new Observer(director, trace, learner, runner.rules);
      if (faults.length === 0) return observer;
      return new FaultPoints(observer, { kinds: faults, injected, anySchedule: true }, {
        lacksSymbols: () => lacksSymbols = true,
        passed: (rule) => director.plan.push(rule),
        reached(rules): void {
          if (injected.length >= depth) return;
          const { length: departures } = director.plan;
          (trace.step.faults ??= []).push(...rules.map((rule) => ({ rule, departures })));
        },
      });
    };
    const { report, stop } = this.watchdog.run({ chooser, ...withFaults(injected) });
    observer.endRun();

    const { plan } = director;
    const { detector } = observer;
    const upsets = countUpsets(faultsOf(plan));
    const failure = stop ? stop.loop : this.#referee.failureOf(report, upsets);
    const warnings = stop
      ? []
      : this.#referee.warningsOf(report, watch.exits, upsets > 0 || failure !== undefined);
    const sightings = stop ? [] : observer.sightings();
    const feedback = stop ? undefined : conductor.report(plan);
    const isConcurrent = trace.steps.some(({ thread }) => thread !== trace.steps[0].thread);
    const gaps: Readonly<Record<Gap, boolean>> = {
      timers: !timing && trace.setsTimers,
      clock: isConcurrent && trace.readsClock,
      manyTimers: director.earlyTimers >= MAX_EARLY_TIMERS,
      memoryOrder: observer.sawSharing,
      spins: trace.sawSpin,
      jumps: observer.jumpsOutOfHandler,
      forks: observer.forksWithThreads,
      frames: isConcurrent && faults.includes("frames"),
      swap: isConcurrent && report.statistics.evictions > 0,
      allocations: lacksSymbols,
      variables: isConcurrent && typeof program === "function",
      size: trace.overflowed || detector.overflowed,
    };
    return {
      report,
      stop,
      plan,
      feedback,
      warnings,
      sightings,
      failure: failure ?? this.#askedFor(warnings, sightings, plan, known),
      lessons: learner.lessons,
      gaps: (Object.keys(gaps) as Gap[]).filter((gap) => gaps[gap]),
      work: workOf(trace, observer.accesses, report.steps, typeof program !== "function"),
    };
  }

  /** The failure that is one only because an option says so. */
  #askedFor(
    warnings: readonly Warning[],
    sightings: readonly Sighting[],
    plan: Plan,
    lessons: Lessons,
  ): Failure | undefined {
    const { races, strict } = this.terms;
    for (const sighting of races || strict ? sightings : []) {
      const { key } = sighting;
      if (!this.#counts.has(key)) {
        this.#counts.set(key, this.describe([sighting], plan, lessons).length > 0);
      }
      if (this.#counts.get(key)) return { kind: "race", summary: "a data race" };
    }
    return strict && warnings.length > 0
      ? { kind: "warning", summary: warnings[0].text }
      : undefined;
  }
}

/** All the fault points of a run. */
class PointList implements PointListener {
  readonly rules: InjectionRule[] = [];

  reached(rules: readonly InjectionRule[]): void {
    this.rules.push(...rules);
  }
}
