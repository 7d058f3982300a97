// Probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and Nagarakatte, 2010).
//
// The thread of highest priority runs. Priorities are random, and at a few random points the
// running thread drops to the bottom. A bug that needs d orderings among n threads and k points is
// then found with a chance of at least 1 / (n * k^(d-1)).

import { CLOCK, type Strategy } from "../director.ts";

const MAX_DROPS = 3;

/** @param points About how many points with a choice a run has. */
export function pct(random: () => number, points: number): Strategy {
  const drops = Array.from({ length: random() % (MAX_DROPS + 1) }, () => random() % (points + 1));
  const priorities = new Map<number, number>();
  let seen = 0;
  let last: number | undefined;
  return ({ threads, after, hasExpired }) => {
    // A thread that has had a whole turn drops too, so that it cannot starve the others.
    if (drops.includes(seen++) || hasExpired) priorities.set(after, -seen);
    // Each timer has a priority of its own.
    if (last === CLOCK) priorities.delete(CLOCK);
    for (const thread of threads) if (!priorities.has(thread)) priorities.set(thread, random());
    return last = threads.reduce((best, thread) =>
      priorities.get(thread)! > priorities.get(best)! ? thread : best
    );
  };
}
