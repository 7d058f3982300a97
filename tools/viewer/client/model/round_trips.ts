import type { Step } from "../viewed_run.ts";

/** For each eviction of a page that is needed again, the step that reads it back; and the other way round. */
export function findRoundTrips(steps: readonly Step[]): Map<number, number> {
  const trips = new Map<number, number>();
  /** By slot, the last eviction. */
  const evictions = new Map<number, number>();
  steps.forEach(({ number, kind, transfer }, index) => {
    // In a gap, the slot may have gone to another page.
    if (number !== steps[index - 1]?.number + 1) evictions.clear();
    if (!transfer) return;
    const eviction = evictions.get(transfer.slot);
    if (kind === "eviction") evictions.set(transfer.slot, index);
    else if (eviction !== undefined) trips.set(eviction, index).set(index, eviction);
  });
  return trips;
}
