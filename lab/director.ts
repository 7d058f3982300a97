// Directs one run of a search.
//
// Left alone, a thread runs until it blocks, spins or has had a whole turn, and then the one that
// has waited longest runs. A run is described by its plan: the few places where it departs from
// that. So the empty plan has no preemptions, and shrinking a plan is dropping items from a list.

import type { InjectionRule } from "../kernel/inject/rule.ts";
import type { Chooser, Step, Task } from "../kernel/scheduling/chooser.ts";
import { TURN_STEPS } from "../kernel/scheduling/priority.ts";
import { SPIN_REPEATS, SpinWatch } from "./spin_watch.ts";

/** A preemption point, named by one thread's own progress, so that it outlives other changes. */
export interface Point {
  /** The thread that ran last. */
  readonly after: number;
  /** The steps that it had run. */
  readonly step: number;
  /** How many points there have been at that step already. */
  readonly again: number;
}

/** "At this point, run `to`." It preempts if it takes the processor from one who could go on. */
export interface Switch extends Point {
  readonly to: number;
  readonly preempts: boolean;
}

/** One way in which a run departs from the usual. */
export type Departure = Switch | InjectionRule;

/** A run's departures, in the order that they happen. */
export type Plan = readonly Departure[];

/** Picks one of two or more threads. The usual one comes first. `expired` has had a whole turn. */
export type Strategy = (threads: readonly number[], point: Point, expired?: number) => number;

/** The most branches kept of one run. */
const MAX_BRANCHES = 20_000;

/** Whether a departure is a switch and not a fault. */
export function isSwitch(departure: Departure): departure is Switch {
  return "to" in departure;
}

/** How many times a plan preempts. */
export function preemptionsOf(plan: Plan): number {
  return plan.filter((departure) => isSwitch(departure) && departure.preempts).length;
}

/** The chooser of a run that a strategy directs. */
export class Director extends SpinWatch {
  override eager = true;
  /** The departures made so far. */
  readonly plan: Departure[] = [];
  /** The departures that could have followed the last of them. */
  branches: Departure[] = [];
  /** Whether there were too many to keep. */
  overflowed = false;
  /** Whether a spin was cut short. */
  sawSpin = false;
  /** The points with a choice. */
  choices = 0;
  /** How many of the latest branches lie inside what may turn out to be a spin. */
  #repeatBranches = 0;
  #turnEnd = TURN_STEPS;
  /** Where a spinner's short turn ends. */
  #spinEnd = 0;
  #spinTurns = 0;
  readonly #lastPoints = new Map<Task, Point>();

  constructor(inner: Chooser, private readonly strategy: Strategy) {
    super(inner);
  }

  /** Notes a departure that has just been made. */
  depart(departure: Departure): void {
    this.plan.push(departure);
    this.branches = [];
    this.#repeatBranches = 0;
  }

  /** Notes one that `task` has just passed by. */
  offer(branch: Departure, task: Task): void {
    if (this.spins(task) && !isSwitch(branch)) return;
    this.overflowed ||= this.branches.length >= MAX_BRANCHES;
    if (this.overflowed) return;
    this.branches.push(branch);
    this.#repeatBranches = this.repeats(task) > 0 && !this.spins(task)
      ? this.#repeatBranches + 1
      : 0;
  }

  override observe(task: Task, step: Step): void {
    super.observe(task, step);
    if (this.repeats(task) !== SPIN_REPEATS) return;
    // One lap of a spin is as good as another, so only the first lap's branches are kept.
    this.branches.length -= this.#repeatBranches;
    this.#repeatBranches = 0;
    this.sawSpin = true;
  }

  override chooseThread(ready: readonly Task[], current: Task | undefined): Task {
    const { clock, running } = ready[0].kernel;
    const next = this.#choose(ready, current, running!, clock.steps);
    if (next !== current || clock.steps >= this.#turnEnd) {
      this.#turnEnd = clock.steps + next.priority.turnSteps;
    }
    // Its length varies, or a spinner that takes a lock might be stopped holding it every time.
    if (next !== current) {
      this.#spinEnd = this.spins(next) ? clock.steps + SPIN_REPEATS + this.#spinTurns++ % 17 : 0;
    }
    return next;
  }

  #choose(
    ready: readonly Task[],
    current: Task | undefined,
    last: Task,
    now: number,
  ): Task {
    const goesOn = current !== undefined && !this.spins(current);
    if (current && !goesOn && now < this.#spinEnd) return current;
    const expired = goesOn && now >= this.#turnEnd;
    const awake = ready.filter((task) => !this.spins(task));
    const candidates = expired
      ? [...new Set([ready[0], ...awake, current])]
      : goesOn
      ? [current, ...awake]
      : awake;
    if (candidates.length < 2) return candidates[0] ?? ready[0];

    this.choices++;
    const point = this.#pointAfter(last);
    const threads = candidates.map(({ tid }) => tid);
    const to = this.strategy(threads, point, expired ? current.tid : undefined);
    const { after, step, again } = point;
    if (to !== threads[0]) this.depart({ after, step, again, to, preempts: goesOn });
    else {
      for (let index = 1; index < threads.length; index++) {
        this.offer({ after, step, again, to: threads[index], preempts: goesOn }, last);
      }
    }
    return candidates[threads.indexOf(to)];
  }

  #pointAfter(task: Task): Point {
    const { tid: after, steps: step } = task;
    const before = this.#lastPoints.get(task);
    const point = { after, step, again: before?.step === step ? before.again + 1 : 0 };
    this.#lastPoints.set(task, point);
    return point;
  }
}
