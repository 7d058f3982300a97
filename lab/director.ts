// Directs one run of a search.
//
// Left alone, a thread runs until it blocks, spins or has had a whole turn, and then the one that
// has waited longest runs. A timer fires when it is due. A run is described by its plan: the few
// places where it departs from that. So the empty plan has no preemptions, and shrinking a plan is
// dropping items from a list.

import type { InjectionRule } from "../kernel/inject/rule.ts";
import type { Chooser, Task } from "../kernel/scheduling/chooser.ts";
import type { PreemptionPoints } from "../kernel/traps/context.ts";
import { SPIN_REPEATS, SpinWatch } from "./spin_watch.ts";

/** The clock is a thread too, with this id. Its step is to fire the next timer. */
export const CLOCK = 0;
/** The most timers that fire early in one run. A timer that repeats could do so for ever. */
export const MAX_EARLY_TIMERS = 64;
/** Timers this many nanoseconds apart fire together, as under Linux's default timer slack. */
const TIMER_SLACK = 50_000;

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

/** A point at which two or more threads could run. */
export interface Choice extends Point {
  /** Their ids. The usual one comes first. */
  readonly threads: readonly number[];
  /** The same as tasks, but for the clock. */
  readonly tasks: readonly Task[];
  /** Whether the thread that ran last is among them. */
  readonly goesOn: boolean;
  /** Whether it has had a whole turn. */
  readonly hasExpired: boolean;
  /** How many departures the run has made so far. */
  readonly departures: number;
}

/** Picks one of a choice's threads. */
export type Strategy = (choice: Choice) => number;

/** The departure that picks a thread at a choice. */
export function switchAt({ after, step, again, goesOn }: Choice, to: number): Switch {
  return { after, step, again, to, preempts: goesOn || to === CLOCK };
}

/** Whether a departure is a switch and not a fault. */
export function isSwitch(departure: Departure): departure is Switch {
  return "to" in departure;
}

/** The faults of a plan. */
export function faultsOf(plan: Plan): InjectionRule[] {
  return plan.filter((departure): departure is InjectionRule => !isSwitch(departure));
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
  /** The points with a choice. */
  choices = 0;
  earlyTimers = 0;
  /** Where the running thread's turn ends. It starts only once another thread waits. */
  #turnEnd: number | undefined;
  /** Where a spinner's short turn ends. */
  #spinEnd = 0;
  #spinTurns = 0;
  readonly #lastPoints = new Map<Task, Point>();
  /** Who runs next, if that was settled along with whether a timer fires. */
  #chosen: Task | undefined;
  /** The step at which timers last fired together, and the time up to which they did. */
  #batch = { steps: -1, end: 0 };

  /** @param firesEarly Whether any timer may fire at any point, as if every thread were late. */
  constructor(
    inner: Chooser,
    override points: PreemptionPoints,
    readonly firesEarly: boolean,
    private readonly strategy: Strategy,
  ) {
    super(inner);
  }

  override skipsTime(ready: readonly Task[], current: Task | undefined): boolean {
    const kernel = (current ?? ready.at(0))?.kernel;
    if (!kernel) return false;
    const isDue = this.#isDue(kernel.clock);
    if (!this.firesEarly || this.earlyTimers >= MAX_EARLY_TIMERS) {
      return isDue || super.skipsTime(ready, current);
    }
    const next = this.#choose(ready, current, isDue ? "first" : "last");
    if (!next && !isDue) this.earlyTimers++;
    if (ready.length > 0) this.#chosen = next;
    return !next;
  }

  override chooseThread(ready: readonly Task[], current: Task | undefined): Task {
    const next = this.#chosen ?? this.#choose(ready, current, undefined)!;
    this.#chosen = undefined;
    return next;
  }

  /** Sleepers that set out together wake together, whichever of them called first. */
  #isDue({ now, nextTimer, steps, firedAt }: Task["kernel"]["clock"]): boolean {
    if (firedAt !== steps) return nextTimer <= now;
    if (this.#batch.steps !== steps) this.#batch = { steps, end: now + TIMER_SLACK };
    return nextTimer <= Math.max(now, this.#batch.end);
  }

  /** Gives `undefined` for the clock, if that is offered. */
  #choose(
    ready: readonly Task[],
    current: Task | undefined,
    clock: "first" | "last" | undefined,
  ): Task | undefined {
    const { clock: { steps }, running } = (current ?? ready[0]).kernel;
    const goesOn = current !== undefined && !this.spins(current);
    if (current && !goesOn && steps < this.#spinEnd) return current;
    if (current && ready.length > 0) this.#turnEnd ??= steps + current.priority.turnSteps;
    const hasExpired = goesOn && steps >= (this.#turnEnd ?? Infinity);
    const awake = ready.filter((task) => !this.spins(task));
    const tasks = hasExpired
      ? [...new Set([ready[0] ?? current, ...awake, current])]
      : goesOn
      ? [current, ...awake]
      : awake;
    if (tasks.length === 0) tasks.push(ready[0] ?? current);
    const threads = tasks.map(({ tid }) => tid);
    if (clock) threads.splice(clock === "first" ? 0 : threads.length, 0, CLOCK);

    let to = threads[0];
    if (threads.length > 1) {
      this.choices++;
      const { after, step, again } = this.#pointAfter(running!);
      const choice = {
        after,
        step,
        again,
        threads,
        tasks,
        goesOn,
        hasExpired,
        departures: this.plan.length,
      };
      to = this.strategy(choice);
      if (to !== threads[0]) this.plan.push(switchAt(choice, to));
    }
    const next = tasks.find(({ tid }) => tid === to);
    if (next) this.#beginTurn(next, current, steps);
    return next;
  }

  #beginTurn(next: Task, current: Task | undefined, steps: number): void {
    if (next !== current || steps >= this.#turnEnd!) this.#turnEnd = undefined;
    // Its length varies, or a spinner that takes a lock might be stopped holding it every time.
    if (next !== current) {
      this.#spinEnd = this.spins(next) ? steps + SPIN_REPEATS + this.#spinTurns++ % 17 : 0;
    }
  }

  #pointAfter(task: Task): Point {
    const { tid: after, steps: step } = task;
    const before = this.#lastPoints.get(task);
    const point = { after, step, again: before?.step === step ? before.again + 1 : 0 };
    this.#lastPoints.set(task, point);
    return point;
  }
}
