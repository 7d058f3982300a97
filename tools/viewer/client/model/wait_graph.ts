// Lays a deadlock out: a row for each thread, and beside the rows an arrow for each wait.

import type { Waiter } from "../viewed_run.ts";

/** How many arrows can run side by side. Further ones share the outermost track. */
const MAX_TRACKS = 5;

/** One thread's wait for another, or for itself. Threads go by their rows. */
export interface Arrow {
  readonly from: number;
  readonly to: number;
  /** Whether it is part of a circle. */
  readonly isInCircle: boolean;
  /** How far out from the rows it runs, from 0. Those that go down are on the left. */
  readonly track: number;
}

/** The arrows between some waiters. */
export function arrowsBetween(waiters: readonly Waiter[]): Arrow[] {
  const targets = waiters.map(({ awaits }) =>
    [...waiters.keys()].filter((row) => awaits.includes(waiters[row].pid))
  );
  const pairs = targets.flatMap((rows, from) => rows.map((to) => ({ from, to })));
  const arrows: Arrow[] = [];
  // The shortest go innermost, so that few cross.
  for (const pair of pairs.sort((a, b) => Math.abs(a.from - a.to) - Math.abs(b.from - b.to))) {
    const taken = arrows.filter((other) => overlap(pair, other)).map(({ track }) => track);
    let track = 0;
    while (taken.includes(track) && track < MAX_TRACKS - 1) track++;
    arrows.push({ ...pair, track, isInCircle: reachable(targets, pair.to).has(pair.from) });
  }
  return arrows;
}

type Pair = Pick<Arrow, "from" | "to">;

/** Whether two arrows are on one side, and pass the same gap between rows. */
function overlap(one: Pair, other: Pair): boolean {
  const [top, bottom] = [Math.min(one.from, one.to), Math.max(one.from, one.to)];
  return one.to > one.from === other.to > other.from &&
    Math.min(other.from, other.to) < bottom && Math.max(other.from, other.to) > top;
}

function reachable(targets: readonly number[][], start: number): Set<number> {
  const reached = new Set([start]);
  for (const row of reached) for (const next of targets[row]) reached.add(next);
  return reached;
}
