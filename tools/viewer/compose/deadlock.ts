// A deadlock as who waits for whom.

import { describeWait, type Waits } from "../../../lab/story/waits.ts";
import type { Report } from "../../../mod.ts";
import type { Deadlock, Waiter } from "../client/viewed_run.ts";
import type { StuckThread } from "../record/stuck_threads.ts";
import { lineOf } from "./line_of.ts";

/** The most threads that are drawn. */
const MAX_WAITERS = 32;

/**
 * Joins what the kernel knows of each wait to what the story does.
 *
 * @param lastSteps The last step of each thread.
 */
export function describeDeadlock(
  { blocked }: Report,
  stuck: readonly StuckThread[],
  waits: Waits | undefined,
  lastSteps: ReadonlyMap<number, number>,
): Deadlock {
  const byTid = new Map(stuck.map((thread) => [thread.tid, thread]));
  const all = blocked.map(({ pid, waitsFor, location }): Waiter => {
    const { awaits, remark } = byTid.get(pid)!;
    const wait = waits?.get(pid);
    const holders = [...wait?.resource?.holders ?? []].map(({ tid }) => tid);
    const joined = /^waits for pid (\d+) to end$/.exec(wait?.words ?? "")?.slice(1).map(Number);
    return {
      pid,
      where: lineOf(location),
      text: wait?.resource || joined
        ? describeWait(wait!, pid, ({ tid }) => !byTid.has(tid))
        : `waits for ${waitsFor}${remark ? `; ${remark}` : ""}`,
      awaits: [...new Set([...holders, ...joined ?? [], ...awaits])],
      step: lastSteps.get(pid),
    };
  });
  // A circle is made of threads that both await and are awaited, so those are the last to be left out.
  const awaited = new Set(all.flatMap(({ awaits }) => awaits));
  const weightOf = ({ pid, awaits }: Waiter): number =>
    Number(awaited.has(pid)) + 2 * Math.sign(awaits.length);
  const drawn = new Set(all.toSorted((a, b) => weightOf(b) - weightOf(a)).slice(0, MAX_WAITERS));
  return { waiters: all.filter((waiter) => drawn.has(waiter)), leftOut: all.length - drawn.size };
}
