// The `optimal` policy must know the future. So a run under it is made twice, and the first one writes down its accesses.

import type { Report } from "../kernel/report/report.ts";
import { UsageError } from "../kernel/usage_error.ts";
import { Forecast, MAX_SPANS } from "../mm/swap/forecast.ts";
import { optimal, rehearsal } from "../mm/swap/policies/optimal.ts";
import type { HostInput } from "./host_input.ts";
import type { PolicyMaker } from "./paging.ts";

const MAX_INPUT = 2 ** 28;

/** The two runs. */
export interface TwoRuns {
  /** Makes the first, which nobody is to see. It must end once `isTooLong` says so. */
  rehearse(policy: PolicyMaker, isTooLong: () => boolean): void;
  /** Makes the second, with the first one's input. */
  perform(policy: PolicyMaker): Report;
}

/**
 * Gives the second run's report.
 *
 * @param pages About how many user pages RAM will hold.
 */
export function runWithForesight(pages: number, input: HostInput, runs: TwoRuns): Report {
  const forecast = new Forecast(pages);
  input.limit = MAX_INPUT;
  const isTooLong = (): boolean => forecast.isFull || input.isPastLimit;
  runs.rehearse((now) => rehearsal(forecast, now), isTooLong);
  if (isTooLong()) {
    const why = forecast.isFull
      ? `turns to another page more than ${MAX_SPANS} times`
      : `reads more than ${MAX_INPUT} bytes of input`;
    throw new UsageError(`the program is too long for the optimal policy: it ${why}`);
  }
  const report = runs.perform((now) => optimal(forecast, now));
  return forecast.guesses > 0 ? { ...report, guessedEvictions: forecast.guesses } : report;
}
