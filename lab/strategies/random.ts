import type { Strategy } from "../director.ts";

/**
 * A random walk. Each run draws how restless it is: some switch at every other point, and others
 * seldom, since a bug may need one process to get far ahead.
 */
export function randomWalk(random: () => number): Strategy {
  const patience = 1 << random() % 5;
  return ({ threads }) =>
    random() % patience === 0 ? threads[random() % threads.length] : threads[0];
}
