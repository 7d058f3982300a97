// One run of the reduced search: it goes the way to a node, takes a new branch there, and goes on
// as usual, except that it leaves two kinds of thread alone.
//
// A thread is asleep if its next step has been tried at an earlier node, and nothing since conflicts
// with that step: running it now would only repeat an order that is covered. A thread is held if it
// stands before a call that must wait, since that is not yet a step.

import type { InjectionRule } from "../../kernel/inject/rule.ts";
import { UsageError } from "../../kernel/usage_error.ts";
import type { Choice, Plan, Strategy } from "../director.ts";
import { findReversals } from "../search/reversals.ts";
import type { Trace } from "../search/trace.ts";
import { conflict, type Use } from "../search/use.ts";
import { follow } from "./follow.ts";
import type { Conductor } from "./search.ts";

/** A thread, with the footprint of its next step. */
export interface Sleeper {
  readonly thread: number;
  readonly uses: readonly Use[];
}

/** One branch to run. */
export interface DporOrder {
  readonly kind: "dpor";
  readonly faults: readonly InjectionRule[];
  /** The departures before its node. */
  readonly plan: Plan;
  /** Each branch on the way there, and last its own: at which step, who runs, and who falls asleep. */
  readonly branchings: readonly { step: number; thread: number; sleepers: readonly Sleeper[] }[];
}

/** The branches that a run asks for at one node. */
export interface Request {
  /** The index of the step that follows the node, and the number of departures before it. */
  readonly step: number;
  readonly departures: number;
  /** What this run did there. */
  readonly taken: Sleeper;
  /** For each race, the threads of which any one would reverse it. */
  readonly alternatives: (readonly number[])[];
}

/** What a run found. */
export interface DporReport {
  /** The departures that it made, as far as its requests need them. */
  readonly plan: Plan;
  /** The footprint of its branch's first step. */
  readonly uses: readonly Use[];
  /** In the order of their steps. */
  readonly requests: Request[];
  /** The faults that could be injected into its new steps. */
  readonly faults: InjectionRule[];
  /** Whether it was too large to be looked at. */
  readonly overflowed: boolean;
}

/** Conducts such a run. */
export class DporRun implements Conductor<DporReport> {
  readonly faults: readonly InjectionRule[];
  readonly #follow: Strategy;
  /** The index of its branch's first step. */
  readonly #start: number;
  /** By the index of its step, each choice's threads that were not held, and those that slept. */
  readonly #nodes = new Map<number, { enabled: readonly number[]; sleepers: readonly Sleeper[] }>();
  #sleepers: readonly Sleeper[] = [];
  #branchings = 0;
  /** How many steps have been held against the sleepers. */
  #seen = 0;
  /** Whether a sleeper has had to run, so that the rest of the run repeats another. */
  #isRedundant = false;

  constructor(
    private readonly order: DporOrder,
    private readonly trace: Trace,
    private readonly firesEarly: boolean,
  ) {
    this.faults = order.faults;
    this.#follow = follow(order.plan);
    this.#start = order.branchings.at(-1)?.step ?? 0;
  }

  readonly choose = (choice: Choice): number => {
    const step = this.trace.steps.length;
    if (this.trace.overflowed) return choice.threads[0];
    this.#wakeSleepers();
    const enabled = this.#enabledOf(choice);
    if (!this.#isRedundant) this.#nodes.set(step, { enabled, sleepers: this.#sleepers });
    const branching = this.order.branchings[this.#branchings];
    if (branching?.step === step && enabled.includes(branching.thread)) {
      this.#branchings++;
      this.#sleepers = [...this.#sleepers, ...branching.sleepers];
      return branching.thread;
    }
    if (branching) return this.#follow(choice);
    return enabled.find((thread) => !sleeps(thread, this.#sleepers)) ?? enabled[0];
  };

  report(plan: Plan): DporReport {
    const { steps } = this.trace;
    if (this.#branchings < this.order.branchings.length) {
      throw new UsageError(
        "a run could not be made again: does the script keep state between runs?",
      );
    }
    const reversals = findReversals(steps, this.#start, this.firesEarly);
    const requests = new Map<number, Request>();
    const ask = (step: number, initials: readonly number[]): void => {
      const node = this.#nodes.get(step);
      if (!node || initials.some((thread) => sleeps(thread, node.sleepers))) return;
      const { thread, uses, choice } = steps[step];
      const possible = initials.filter((other) => other !== thread && node.enabled.includes(other));
      if (possible.length === 0) return;
      const request = requests.get(step) ??
        { step, departures: choice!.departures, taken: { thread, uses }, alternatives: [] };
      request.alternatives.push(possible);
      requests.set(step, request);
    };
    for (const { first, second, initials } of reversals ?? []) {
      // Only a signal, or a look at who waits, can race with coming to a gate. Then it matters
      // whether the thread has begun to wait, and nobody may be held.
      if (steps[first].arrives || steps[second].arrives) this.trace.looksAt("waiters");
      ask(first, initials);
    }
    // A thread that is ended makes no step to race with.
    steps.forEach(({ disabled }, step) =>
      step >= this.#start && disabled?.forEach((thread) => ask(step, [thread]))
    );
    const sorted = [...requests.values()].sort((one, other) => one.step - other.step);
    return {
      plan: plan.slice(0, sorted.at(-1)?.departures ?? 0),
      uses: steps[this.#start].uses,
      requests: sorted,
      faults: steps.slice(this.#start).flatMap(({ faults = [], stutters }) =>
        stutters ? [] : faults.map(({ rule }) => rule)
      ),
      overflowed: !reversals,
    };
  }

  #wakeSleepers(): void {
    const { steps } = this.trace;
    for (; this.#seen < steps.length; this.#seen++) {
      if (this.#sleepers.length === 0) continue;
      const { thread, uses } = steps[this.#seen];
      this.#isRedundant ||= sleeps(thread, this.#sleepers);
      this.#sleepers = this.#sleepers.filter((sleeper) =>
        sleeper.thread !== thread &&
        !sleeper.uses.some((use) => uses.some((other) => conflict(use, other)))
      );
    }
  }

  /** If every thread is held, they all may start to wait: time has to pass, or it is a deadlock. */
  #enabledOf({ threads, tasks }: Choice): readonly number[] {
    if (this.trace.canTell("waiters")) return threads;
    const held = tasks.filter(({ arrival }) => arrival?.mustWait()).map(({ tid }) => tid);
    return held.length === 0 || held.length === tasks.length
      ? threads
      : threads.filter((thread) => !held.includes(thread));
  }
}

function sleeps(thread: number, sleepers: readonly Sleeper[]): boolean {
  return sleepers.some((sleeper) => sleeper.thread === thread);
}
