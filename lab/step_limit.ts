// A campaign's runs must end, so they have a step limit. Unless the user gives one, it follows from
// the program's own length, so that a long set-up is no finding.

import type { Report } from "../kernel/report/report.ts";
import { SpinWatch } from "./spin_watch.ts";
import type { Watchdog } from "./watchdog.ts";

/** Other runs may take this many times the steps of the first. */
const FACTOR = 10;
/**
 * A first run that outlasts the default limit gets this many steps to end in. Steps that are calls
 * or shared accesses are slow, so a run that is mostly made of those gets fewer.
 */
const LONGEST_RUN = { computing: 30_000_000, calling: 4_000_000 };

/** Sets the limit, given the first run and what watched it. Returns the report of the longest run made. */
export function fitStepLimit(watchdog: Watchdog, first: Report, watch: SpinWatch): Report {
  if (watchdog.options.maxSteps !== undefined || first.outcome === "interrupted") return first;
  const usual = watchdog.subject.runner.options.maxSteps!;
  if (first.outcome !== "step-limit") {
    if (FACTOR * first.steps > usual) watchdog.limitSteps(FACTOR * first.steps);
    return first;
  }
  // Even one that only repeats itself may be counting its laps.
  watchdog.limitSteps(
    watch.observed < usual / FACTOR ? LONGEST_RUN.computing : LONGEST_RUN.calling,
  );
  const { report } = watchdog.run({ chooser: (chooser) => new SpinWatch(chooser) });
  const hasEnded = report.outcome !== "step-limit";
  watchdog.limitSteps(hasEnded ? FACTOR * report.steps : usual);
  if (hasEnded) watchdog.forgetFirstRun();
  return report;
}
