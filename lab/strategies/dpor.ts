// Dynamic partial-order reduction, with source sets and sleep sets (Abdulla, Aronis, Jonsson and
// Sagonas, 2014). This is the half that keeps the tree; `dpor_run.ts` makes one run of it.
//
// Each run reports the races that it had. For each, a thread that would reverse it becomes a branch
// of the node before the race's first step, unless such a thread is a branch there already. A branch
// starts with its elder siblings asleep. That holds in whatever order the branches are run, so
// several can be out with workers at once.

import type { InjectionRule } from "../../kernel/inject/rule.ts";
import type { Shard } from "../campaign/batch.ts";
import type { Plan } from "../director.ts";
import type { DporOrder, DporReport, Sleeper } from "./dpor_run.ts";
import type { Search } from "./search.ts";

/** With fewer nodes than this waiting, every other run is of the oldest. That finds bugs sooner. */
const FEW_NODES = 10_000;
/** With more than this, new ones are dropped, and the search cannot be complete. */
const MAX_NODES = 300_000;

/** A run that has been ordered. It owns the nodes that it was the first to pass. */
interface Run {
  /** The node that it branches from. */
  readonly from: Node;
  readonly order: DporOrder;
  /** By the index of the step that they come before. */
  readonly nodes: Map<number, Node>;
}

/** A state in which several threads are to be run. */
interface Node {
  /** Without one it is a root, before any step. */
  readonly owner: Run | undefined;
  readonly step: number;
  readonly faults: readonly InjectionRule[];
  /** The way here: this many departures of a plan. */
  readonly plan: Plan;
  readonly departures: number;
  /** The threads that have been run from here, with what each touched. */
  readonly tried: Sleeper[];
  /** Those that are still to be. The first may be under way. */
  readonly waiting: number[];
  /** Both kinds, and those left to other shards. */
  readonly branches: Set<number>;
}

/** The tree. */
export class DporSearch implements Search<DporOrder, DporReport> {
  /** Whether part of the tree was too large to keep. */
  overflowed = false;
  /** The nodes with a branch that can be ordered now, the oldest first. */
  #frontier: Node[] = [rootFor([])];
  readonly #unheard = new Map<DporOrder, Run>();
  /** Each set of faults has a tree of its own. */
  readonly #faults = new Set<string>();
  #ordered = 0;

  get isDone(): boolean {
    return this.#frontier.length === 0 && this.#unheard.size === 0;
  }

  next(): DporOrder | undefined {
    const frontier = this.#frontier;
    const takesOldest = this.#ordered % 2 === 1 && frontier.length < FEW_NODES;
    const node = takesOldest ? frontier.shift() : frontier.pop();
    if (!node) return undefined;
    this.#ordered++;
    const { owner, step, faults, plan, departures, tried, waiting } = node;
    const order: DporOrder = {
      kind: "dpor",
      faults,
      plan: plan.slice(0, departures),
      branchings: owner
        ? [...owner.order.branchings, { step, thread: waiting[0], sleepers: [...tried] }]
        : [],
    };
    this.#unheard.set(order, { from: node, order, nodes: new Map() });
    return order;
  }

  absorb(order: DporOrder, { plan, uses, requests, faults, overflowed }: DporReport): void {
    const run = this.#unheard.get(order)!;
    this.#unheard.delete(order);
    this.overflowed ||= overflowed;
    const { from } = run;
    from.tried.push({ thread: from.waiting.shift()!, uses });
    if (from.waiting.length > 0) this.#frontier.push(from);

    for (const fault of faults) {
      const all = [...order.faults, fault];
      const key = all.map((rule) => JSON.stringify(rule)).sort().join();
      if (!this.#faults.has(key)) this.#enlist(rootFor(all));
      this.#faults.add(key);
    }
    for (const { step, departures, taken, alternatives } of requests) {
      let owner = run;
      while (step <= owner.from.step) owner = owner.from.owner!;
      const node = owner.nodes.get(step) ??
        {
          owner,
          step,
          faults: order.faults,
          plan,
          departures,
          tried: [taken],
          waiting: [],
          branches: new Set([taken.thread]),
        };
      owner.nodes.set(step, node);
      for (const initials of alternatives) {
        if (initials.some((thread) => node.branches.has(thread))) continue;
        node.branches.add(initials[0]);
        if (node.waiting.push(initials[0]) === 1) this.#enlist(node);
      }
    }
  }

  /** A branch that a shard finds later is its own, even if another finds it too. */
  split({ index, count }: Shard): void {
    const isOwn = (_: Node, place: number): boolean => place % count === index - 1;
    this.#frontier.forEach((node, place) => isOwn(node, place) || node.waiting.splice(0));
    this.#frontier = this.#frontier.filter(isOwn);
  }

  #enlist(node: Node): void {
    if (this.#frontier.length < MAX_NODES) this.#frontier.push(node);
    else this.overflowed = true;
  }
}

function rootFor(faults: readonly InjectionRule[]): Node {
  return {
    owner: undefined,
    step: -1,
    faults,
    plan: [],
    departures: 0,
    tried: [],
    waiting: [0],
    branches: new Set(),
  };
}
