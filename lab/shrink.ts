// Cuts a failing plan down to the fewest preemptions and faults that still fail in the same way.

import { type Plan, preemptionsOf } from "./director.ts";
import type { Experiment, Trial } from "./experiment.ts";
import { runsWithin, SHRINK_BUDGET } from "./search/budget.ts";
import type { Lessons } from "./search/lessons.ts";
import { type BoundedReport, BoundedSearch } from "./strategies/bounded.ts";

/** @param cleared No plan with this many preemptions or fewer fails, as far as is known. */
export function shrink(
  experiment: Experiment,
  failing: Trial,
  lessons: Lessons,
  cleared: number,
): Trial {
  const best = dropDepartures(experiment, failing, lessons);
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

/** Drops ever smaller stretches, and single departures until none can go. */
function dropDepartures(experiment: Experiment, failing: Trial, lessons: Lessons): Trial {
  let best = failing;
  let runs = runsWithin(SHRINK_BUDGET, failing.work);
  const improves = (plan: Plan): boolean => {
    if (runs-- <= 0) return false;
    const trial = experiment.follow(plan, lessons);
    if (trial.stop) runs = 0;
    if (trial.failure?.kind !== failing.failure!.kind) return false;
    best = trial;
    return true;
  };
  for (let size = best.plan.length; size > 0 && runs > 0;) {
    const before = best.plan.length;
    for (let start = 0; start < best.plan.length;) {
      if (!improves(best.plan.toSpliced(start, size))) start += size;
    }
    if (size > 1) size = Math.ceil(size / 2);
    else if (best.plan.length === before) break;
  }
  return best;
}
