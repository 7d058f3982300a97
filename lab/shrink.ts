// Cuts a failing plan down to the fewest preemptions and faults that still fail in the same way.

import { WHOLE } from "./campaign/batch.ts";
import { type Plan, preemptionsOf } from "./director.ts";
import type { Experiment, Trial } from "./experiment.ts";
import { walk, wholeTree } from "./strategies/exhaustive.ts";

/** The most runs in each of the two stages, and about the most steps. */
const MAX_RUNS = 2000;
const MAX_STEPS = 4_000_000;

/** @param cleared No plan with this many preemptions or fewer fails, as far as is known. */
export function shrink(experiment: Experiment, failing: Trial, cleared: number): Trial {
  let best = dropDepartures(experiment, failing);
  // Dropping cannot move a preemption, so a search of the smaller bounds may still do better.
  let runs = runsAllowed(experiment.clean.report.steps);
  for (let bound = cleared + 1; bound < preemptionsOf(best.plan) && runs > 0; bound++) {
    const batch = walk(experiment, wholeTree(bound), WHOLE, (done) => done < runs);
    if (batch.stop) break;
    runs -= batch.runs;
    const trial = batch.failing && experiment.follow(batch.failing);
    if (trial && trial.failure?.kind === failing.failure!.kind) best = trial;
  }
  return best;
}

function runsAllowed(stepsEach: number): number {
  return Math.min(MAX_RUNS, Math.ceil(MAX_STEPS / stepsEach));
}

/** Drops ever smaller stretches, and single departures until none can go. */
function dropDepartures(experiment: Experiment, failing: Trial): Trial {
  let best = failing;
  let runs = runsAllowed(failing.report.steps);
  const improves = (plan: Plan): boolean => {
    if (runs-- <= 0) return false;
    const trial = experiment.follow(plan);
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
