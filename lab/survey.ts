// The clean run: one run with no fault added, to learn where faults could go.

import type { Chooser } from "../kernel/scheduling/chooser.ts";
import { FaultPoints, type PointListener, type PointTerms } from "./fault_points.ts";
import type { CleanRun } from "./judge.ts";
import { OwnerWatch } from "./owner_watch.ts";
import type { SpinWatch } from "./spin_watch.ts";
import { fitStepLimit } from "./step_limit.ts";
import type { Stop, Watchdog } from "./watchdog.ts";

/** What the clean run showed. */
export interface Survey<Points> extends CleanRun {
  /** What has heard of its fault points. */
  readonly points: Points;
  /** Set if the run did not end by itself. */
  readonly stop?: Stop;
  /** If it reached the step limit, for how many steps it has been seen not to end. */
  readonly longestTry: number;
}

/** Makes the clean run, under the schedule that `schedule` makes from the usual one. */
export function survey<Points extends PointListener>(
  watchdog: Watchdog,
  terms: Omit<PointTerms, "injected">,
  schedule: (usual: Chooser) => SpinWatch,
  newPoints: () => Points,
): Survey<Points> {
  let watch!: SpinWatch;
  const run = (): Omit<Survey<Points>, "longestTry"> => {
    const [owners, points] = [new Set<number>(), newPoints()];
    const ending = watchdog.run({
      chooser: (usual) =>
        new FaultPoints(
          new OwnerWatch(watch = schedule(usual), owners),
          { ...terms, injected: [] },
          points,
        ),
    });
    return { ...ending, owners, points };
  };
  const first = run();
  const longest = fitStepLimit(watchdog, first.report, watch);
  const mustRepeat = first.report.outcome === "step-limit" && longest.outcome !== "step-limit";
  return { ...mustRepeat ? run() : first, longestTry: longest.steps };
}
