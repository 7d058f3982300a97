// Runs one subject again and again, under the schedules and faults that a search asks for.

import type { InjectionRule } from "../kernel/inject/rule.ts";
import { scramble, seededRandom } from "../kernel/random.ts";
import type { Report } from "../kernel/report/report.ts";
import type { Chooser } from "../kernel/scheduling/chooser.ts";
import type { Steering } from "../machine/runner.ts";
import { type Departure, Director, isSwitch, type Plan, type Strategy } from "./director.ts";
import { type FaultKind, FaultPoints } from "./fault_points.ts";
import { crashOrHang, type Failure, judge, judgeFaulted } from "./judge.ts";
import { follow } from "./strategies/follow.ts";
import { pct } from "./strategies/pct.ts";
import { randomWalk } from "./strategies/random.ts";
import { type Survey, survey } from "./survey.ts";
import type { Stop, Watchdog } from "./watchdog.ts";

/** A strategy that samples. "mixed" takes the other two in turn. */
export type Sampler = "pct" | "random" | "mixed";

/** One run of a search. */
export interface Trial {
  readonly report: Report;
  readonly failure: Failure | undefined;
  /** Set if it did not end by itself. */
  readonly stop: Stop | undefined;
  /** The departures that it really made. */
  readonly plan: Plan;
  /** The departures that could follow them. */
  readonly branches: readonly Departure[];
  readonly overflowed: boolean;
  readonly sawSpin: boolean;
}

/** A subject under `explore`. */
export class Experiment {
  /** The run of the empty plan. */
  readonly clean: Survey;
  /** Hears of every run. */
  onRun: ((report: Report) => void) | undefined;
  #points = 0;

  /** @param kinds The faults to search as well, one a run. */
  constructor(readonly watchdog: Watchdog, private readonly kinds: readonly FaultKind[]) {
    let director!: Director;
    this.clean = survey(watchdog, kinds, (usual) => director = new Director(usual, follow([])));
    this.#points = director.choices;
  }

  /** The run that a plan describes. */
  follow(plan: Plan): Trial {
    return this.#run(() => follow(plan), faultOf(plan));
  }

  /** Run number `index` of a sampling strategy. It depends on nothing but that and the seed. */
  sample(sampler: Sampler, index: number): Trial {
    const seed = scramble(scramble(this.watchdog.subject.runner.options.seed ?? 0) + index);
    const { points } = this.clean;
    // A third of the runs have no fault, since only those are judged by their status.
    const fault = index % 3 > 0 ? points[scramble(~seed) % points.length]?.rule : undefined;
    const usesPct = sampler === "mixed" ? index % 2 === 0 : sampler === "pct";
    return this.#run(
      () => usesPct ? pct(seededRandom(seed), this.#points) : randomWalk(seededRandom(seed)),
      fault,
    );
  }

  /** What makes a runner run a plan. */
  steering(plan: Plan): Steering {
    const fault = faultOf(plan);
    return { chooser: (usual) => new Director(usual, follow(plan)), inject: fault && [fault] };
  }

  #run(strategy: () => Strategy, fault: InjectionRule | undefined): Trial {
    let director!: Director;
    const chooser = (usual: Chooser): Chooser => {
      director = new Director(usual, strategy());
      if (this.kinds.length === 0) return director;
      return new FaultPoints(director, this.kinds, (rule, task) => {
        if (!fault) director.offer(rule, task);
        else if (isSameFault(rule, fault)) director.depart(fault);
      });
    };
    const { report, stop } = this.watchdog.run({ chooser, inject: fault && [fault] });
    this.onRun?.(report);
    const { plan, branches, overflowed, sawSpin } = director;
    const failure = stop ? stop.loop : this.judge(report, plan);
    return { report, failure, stop, plan, branches, overflowed, sawSpin };
  }

  /** What went wrong in a plan's run, which has ended by itself. */
  judge(report: Report, plan: Plan): Failure | undefined {
    const { clean, watchdog: { subject } } = this;
    // Under the user's own rules, the status that they cause anyway is correct handling too.
    const asExpected = subject.runner.options.inject?.length &&
      report.status === clean.report.status;
    if (faultOf(plan)) return judgeFaulted(report, clean);
    return asExpected ? crashOrHang(report) : judge(report);
  }
}

function faultOf(plan: Plan): InjectionRule | undefined {
  return plan.find((departure): departure is InjectionRule => !isSwitch(departure));
}

function isSameFault(one: InjectionRule, other: InjectionRule): boolean {
  return (["call", "when", "pid", "error", "signal"] as const).every((field) =>
    one[field] === other[field]
  );
}
