// Every schedule with no preemption, then with at most one, and so on (Musuvathi and Qadeer, 2007).
//
// Plans form a tree: a plan's children each add one later departure. So a walk meets every schedule
// once, and a bound on preemptions keeps the tree small. It looks at no footprint, so it is also
// what the reduced search is tested against.

import { type Shard, WHOLE } from "../campaign/batch.ts";
import { type Departure, faultsOf, type Plan, preemptionsOf, switchAt } from "../director.ts";
import type { Trace } from "../search/trace.ts";
import { follow } from "./follow.ts";
import type { Conductor, Search } from "./search.ts";

/** With more runs than this ahead, in all or below one plan, it drops some. It then never clears that bound. */
const [MAX_AHEAD, MAX_CHILDREN] = [200_000, 20_000];

/** One plan to run. */
export interface BoundedOrder {
  readonly kind: "bounded";
  readonly plan: Plan;
  readonly bound: number;
}

/** The departures that could follow a plan's last, within the bound. */
export interface BoundedReport {
  readonly children: Departure[];
  /** Whether the bound hid any. */
  readonly isCut: boolean;
}

/** The walk. */
export class BoundedSearch implements Search<BoundedOrder, BoundedReport> {
  /** Every plan with this many preemptions or fewer has been run. Once all have, it is infinite. */
  cleared: number;
  #bound: number;
  #shard = WHOLE;
  /** Plans, with their children that are still to run, the next one last. */
  #stack: { readonly plan: Plan; readonly children: Departure[] }[] = [];
  #isAtRoot = true;
  #ahead = 0;
  #unheard = 0;
  #isCut = false;
  #hasDropped = false;
  #runs = 0;
  #earlierRuns = 0;

  /** @param cleared The walk starts at the next bound. */
  constructor(cleared: number = -1) {
    this.cleared = cleared;
    this.#bound = cleared + 1;
  }

  get isDone(): boolean {
    return !this.#isAtRoot && this.#ahead === 0 && this.#unheard === 0;
  }

  next(): BoundedOrder | undefined {
    const top = this.#stack.at(-1);
    if (!top && !this.#isAtRoot) return undefined;
    const plan = top ? [...top.plan, top.children.pop()!] : [];
    if (top?.children.length === 0) this.#stack.pop();
    if (top) this.#ahead--;
    this.#isAtRoot = false;
    this.#unheard++;
    return { kind: "bounded", plan, bound: this.#bound };
  }

  absorb({ plan }: BoundedOrder, report: BoundedReport): void {
    const { index, count } = this.#shard;
    // The shards share out the root's children.
    const children = report.children.filter((_, place) =>
      plan.length > 0 || place % count === index - 1
    );
    this.#isCut ||= report.isCut;
    this.#hasDropped ||= this.#ahead > MAX_AHEAD || report.children.length > MAX_CHILDREN;
    if (this.#ahead <= MAX_AHEAD && children.length > 0) {
      this.#stack.push({ plan, children: children.reverse() });
      this.#ahead += children.length;
    }
    this.#runs++;
    this.#unheard--;
    if (this.isDone) this.#raiseBound();
  }

  split(shard: Shard): void {
    this.#shard = shard;
    this.#startWalk();
  }

  #raiseBound(): void {
    if (!this.#hasDropped) this.cleared = this.#isCut ? this.#bound : Infinity;
    if (!this.#isCut) return;
    // Each walk repeats the one before. Once they grow slowly the end is near, so go for it.
    const isNearEnd = this.#bound >= 2 && this.#runs < 1.5 * this.#earlierRuns;
    this.#bound = isNearEnd ? Infinity : this.#bound + 1;
    this.#earlierRuns = this.#runs;
    this.#startWalk();
  }

  #startWalk(): void {
    this.#stack = [];
    this.#isAtRoot = true;
    this.#isCut = this.#hasDropped = false;
    this.#ahead = this.#runs = 0;
  }
}

/** Follows the plan, and finds its children in the trace. */
export function conductBounded(
  { plan, bound }: BoundedOrder,
  trace: Trace,
): Conductor<BoundedReport> {
  const mayPreempt = preemptionsOf(plan) < bound;
  const report = ({ length: departures }: Plan): BoundedReport => {
    const children: Departure[] = [];
    let isCut = false;
    trace.steps.forEach(({ choice, faults = [], stutters }, index) => {
      if (children.length > MAX_CHILDREN) return;
      // One lap of a spin is as good as another.
      if (choice?.departures === departures && !trace.steps[index - 1]?.stutters) {
        for (const thread of choice.threads.slice(1)) {
          const child = switchAt(choice, thread);
          if (mayPreempt || !child.preempts) children.push(child);
          else isCut = true;
        }
      }
      for (const fault of stutters ? [] : faults) {
        if (fault.departures === departures) children.push(fault.rule);
      }
    });
    return { children, isCut };
  };
  return { choose: follow(plan), faults: faultsOf(plan), report };
}
