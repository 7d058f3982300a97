// Exhaustive search. Plans form a tree: a plan's children each add one later departure. So a
// depth-first walk meets every schedule once, and a bound on preemptions keeps the tree small.

import { type Batch, isFinal, newBatch, type Shard, tally } from "../campaign/batch.ts";
import { type Departure, isSwitch, type Plan, preemptionsOf } from "../director.ts";
import type { Experiment } from "../experiment.ts";

/** A part of the tree: these children of a plan, and all below them. */
export interface Subtree {
  readonly kind: "subtree";
  readonly bound: number;
  readonly parent: Plan;
  /** `null` stands for no departure, which makes the root. */
  readonly children: readonly (Departure | null)[];
}

/** The tree of all plans with at most `bound` preemptions. */
export function wholeTree(bound: number): Subtree {
  return { kind: "subtree", bound, parent: [], children: [null] };
}

/** Walks until a run fails or `goOn` says no. What is left comes back in the order of the walk. */
export function walk(
  experiment: Experiment,
  tree: Subtree,
  shard: Shard,
  goOn: (runs: number) => boolean,
): Batch {
  const batch = newBatch();
  const { bound } = tree;
  const stack = [{ ...tree, next: 0 }];
  while (stack.length > 0 && !isFinal(batch) && goOn(batch.runs)) {
    const top = stack.at(-1)!;
    const child = top.children[top.next++];
    if (top.next === top.children.length) stack.pop();
    const plan = child ? [...top.parent, child] : [];
    const trial = experiment.follow(plan);
    tally(batch, trial);

    const mayPreempt = preemptionsOf(plan) < bound;
    const { branches } = trial;
    const isAllowed = (branch: Departure): boolean =>
      mayPreempt || !isSwitch(branch) || !branch.preempts;
    batch.bounded ||= !branches.every(isAllowed);
    // The shards share out the root's children.
    const children = branches.filter((branch, index) =>
      isAllowed(branch) && (child || index % shard.count === shard.index - 1)
    );
    if (children.length > 0) {
      stack.push({ kind: "subtree", bound, parent: plan, children, next: 0 });
    }
  }
  batch.rest = stack.reverse().flatMap(({ parent, children, next }): Subtree[] => {
    const middle = Math.ceil((next + children.length) / 2);
    return [children.slice(next, middle), children.slice(middle)]
      .filter(({ length }) => length > 0)
      .map((children) => ({ kind: "subtree", bound, parent, children }));
  });
  return batch;
}
