// Cuts a failing plan down to the fewest preemptions and faults that still fail in the same way.

import { preemptionsOf } from "./director.ts";
import type { Experiment, Trial } from "./experiment.ts";
import { type Budget, runsWithin, SHRINK_BUDGET, THREADS_BUDGET } from "./search/budget.ts";
import type { Lessons } from "./search/lessons.ts";
import { type BoundedReport, BoundedSearch } from "./strategies/bounded.ts";

/** With no more threads than this, it is as quick to drop their departures. */
const FEW_THREADS = 4;

/**
 * @param failing The run of a plan.
 * @param cleared No plan with this many preemptions or fewer fails, as far as is known.
 */
export function shrink(
  experiment: Experiment,
  failing: Trial,
  lessons: Lessons,
  cleared: number,
): Trial {
  const best = dropDepartures(experiment, dropThreads(experiment, failing, lessons), lessons);
  // Dropping cannot move a preemption, so a search of the smaller bounds may still do better.
  const search = new BoundedSearch(cleared);
  for (let runs = runsWithin(SHRINK_BUDGET, best.work); runs > 0; runs--) {
    const order = search.next();
    if (!order || order.bound >= preemptionsOf(best.plan)) break;
    const trial = experiment.run(order, lessons);
    if (trial.failure?.kind === failing.failure!.kind) return trial;
    if (trial.stop) break;
    search.absorb(order, trial.feedback as BoundedReport);
  }
  return best;
}

/** Makes as many threads as it can wait until the others are done. */
function dropThreads(experiment: Experiment, failing: Trial, lessons: Lessons): Trial {
  const order = (failing.feedback ?? []) as readonly number[];
  const threads = [...new Set(order)];
  if (threads.length <= FEW_THREADS) return failing;
  const smallest = dropItems(failing, threads, THREADS_BUDGET, (kept) => {
    const trial = experiment.imitate(
      order.filter((thread) => kept.includes(thread)),
      failing.plan,
      lessons,
    );
    return { trial, items: kept };
  });
  return smallest.plan.length < failing.plan.length ? smallest : failing;
}

function dropDepartures(experiment: Experiment, failing: Trial, lessons: Lessons): Trial {
  return dropItems(failing, failing.plan, SHRINK_BUDGET, (plan) => {
    const trial = experiment.follow(plan, lessons);
    return { trial, items: trial.plan };
  });
}

/**
 * Drops ever smaller stretches of a list, and single items until none can go.
 *
 * @param attempt Makes the run for a shorter list, and says which of its items that used.
 */
function dropItems<Item>(
  failing: Trial,
  all: readonly Item[],
  budget: Budget,
  attempt: (items: readonly Item[]) => { trial: Trial; items: readonly Item[] },
): Trial {
  let best = { trial: failing, items: all };
  let runs = runsWithin(budget, failing.work);
  const improves = (items: readonly Item[]): boolean => {
    if (runs-- <= 0) return false;
    const next = attempt(items);
    if (next.trial.stop) runs = 0;
    if (next.trial.failure?.kind !== failing.failure!.kind) return false;
    best = next;
    return true;
  };
  for (let size = all.length; size > 0 && runs > 0;) {
    const before = best.items.length;
    for (let start = 0; start < best.items.length;) {
      if (!improves(best.items.toSpliced(start, size))) start += size;
    }
    if (size > 1) size = Math.ceil(size / 2);
    else if (best.items.length === before) break;
  }
  return best.trial;
}
