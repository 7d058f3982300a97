import type { ViewedRun } from "../viewed_run.ts";

/**
 * The step that a page opens at: the cause. With nothing wrong, it is the eviction that is
 * regretted soonest; or else the first eviction; or else the program's first event.
 */
export function openingOf(
  { steps, cause }: ViewedRun,
  roundTrips: ReadonlyMap<number, number>,
): number {
  if (cause !== undefined) return cause;
  const own = [...steps.keys()].filter((index) => !steps[index].isStartUp);
  const absence = (index: number): number =>
    (roundTrips.get(index) ?? steps.length + index) - index;
  const [eviction] = own
    .filter((index) => steps[index].kind === "eviction" && steps[index].stateOf === undefined)
    .sort((a, b) => absence(a) - absence(b));
  return eviction ?? own[0] ?? 0;
}
