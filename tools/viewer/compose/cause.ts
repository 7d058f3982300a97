// Where a page opens.

import { FOR_AN_END } from "../../../lab/story/ending.ts";
import type { ViewedRun } from "../client/viewed_run.ts";

/**
 * The step that most likely made a run go wrong.
 *
 * @param failsByRace Whether a data race is itself the failure.
 */
export function findCause(
  { steps, failures: [failure], story, conflicts, deadlock }: ViewedRun,
  failsByRace: boolean,
): number | undefined {
  const race = conflicts.find(({ isRace }) => isRace)?.steps[0];
  if (failsByRace) return race ?? failure;

  const injections = [...steps.keys()].filter((step) => steps[step].kind === "injection");
  const injection = failure === undefined
    ? injections[0]
    : injections.findLast((step) => step <= failure);
  const lines = story?.lines.filter(({ step }) => step !== undefined) ?? [];
  const stops = lines.filter(({ step, isCause }) =>
    steps[step!].kind === "preemption" || isCause && steps[step!].successor !== undefined
  );
  const preemption = (stops.find(({ isCause }) => isCause) ?? stops[0])?.step;
  const fault = steps[failure]?.kind === "refused" ? failure : undefined;
  // To wait for another's end is only a consequence of what that one waits for.
  const wait = (deadlock?.leftOut === 0 ? deadlock.waiters : []).filter(({ text }) =>
    !FOR_AN_END.test(text)
  )
    .flatMap(({ step }) => step ?? []).sort((a, b) => a - b).at(-1);
  return injection ?? preemption ?? fault ?? race ??
    lines.find(({ isCause }) => isCause)?.step ?? wait ?? failure;
}
