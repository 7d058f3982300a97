// Ends the story of a deadlock with who waits for what, held by whom.

import type { Report } from "../../kernel/report/report.ts";
import { AT_THE_END, type Line, useOf } from "./line.ts";
import { describeWait, type Wait, type Waits } from "./waits.ts";

/** Waiting for another to end is only a consequence of what that one waits for. */
export const FOR_AN_END: RegExp = /^waits for (any child|child \d+|pid \d+ to end)$/;

/** The lines of a run that has deadlocked, with one at the end for each thread that is stuck. */
export function withStuckThreads(
  lines: readonly Line[],
  waits: Waits,
  { blocked }: Report,
): Line[] {
  const holders = new Set(
    [...waits.values()].flatMap(({ resource }) =>
      [...resource?.holders ?? []].map(({ tid }) => tid)
    ),
  );
  const all = blocked.map(({ pid, waitsFor }) => ({
    pid,
    wait: waits.get(pid) ?? { words: `waits for ${waitsFor}` },
  }));
  const living = new Set(blocked.map(({ pid }) => pid));
  const stuck = all.filter(({ pid, wait }) => holders.has(pid) || !FOR_AN_END.test(wait.words));
  const told = new Map((stuck.length > 0 ? stuck : all).map(({ pid, wait }) => [pid, wait]));

  // A wait that began after everything else happened is not told twice.
  const justBegun = new Map<number, Line>();
  for (const line of lines.filter(({ kind }) => kind !== "aside").reverse()) {
    if (!line.isWait || !waits.has(line.pid) || justBegun.has(line.pid)) break;
    justBegun.set(line.pid, line);
  }
  const story = lines.filter((line) => justBegun.get(line.pid) !== line);
  const hasBeenTold = (pid: number, { words }: Wait): boolean =>
    !justBegun.has(pid) &&
    (story.findLast((line) => line.pid === pid)?.what.includes(words) ?? false);
  const last = [...told].sort(([one], [other]) =>
    Number(holders.has(one)) - Number(holders.has(other))
  );
  return story.concat(last.map(([pid, wait]) => ({
    moment: AT_THE_END,
    pid,
    what: `${hasBeenTold(pid, wait) ? "still " : ""}${
      describeWait(wait, pid, ({ tid }) => !living.has(tid))
    }`,
    kind: "end",
    touch: wait.resource && useOf(wait.resource.key, pid),
    times: 1,
    dropped: 0,
  })));
}
