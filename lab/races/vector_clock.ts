// Time is the number of an access in its run. A vector clock holds, for each thread, the time up to
// which that thread's accesses happen before some point.

/** Times, by the threads' slots. One that is missing is 0. */
export type VectorClock = readonly number[];

/** Raises `clock` so that it includes `other`. */
export function join(clock: number[], other: VectorClock): number[] {
  for (let slot = 0; slot < other.length; slot++) {
    if (slot >= clock.length || clock[slot] < other[slot]) clock[slot] = other[slot];
  }
  return clock;
}
