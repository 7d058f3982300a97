import type { Strategy } from "../director.ts";
import type { Trace } from "../search/trace.ts";

/**
 * Keeps the order that some threads' steps had in an earlier run. Any other thread runs only when none of those can.
 *
 * @param order The thread of each of those steps.
 */
export function imitate(order: readonly number[], trace: Trace): Strategy {
  // By thread, the places in that order that it has yet to reach, the next one last.
  const places = Map.groupBy([...order.keys()].reverse(), (place) => order[place]);
  const nextOf = (thread: number): number => places.get(thread)?.at(-1) ?? Infinity;
  let seen = 0;
  return ({ threads }) => {
    for (; seen < trace.steps.length; seen++) places.get(trace.steps[seen].thread)?.pop();
    return threads.reduce((best, thread) => nextOf(thread) < nextOf(best) ? thread : best);
  };
}
