// Tells a failing run as a short story: the accesses, locks and signals that made it fail.
//
// It takes three replays, since looking at a call stack is slow. The first finds the memory that
// threads contend for, the second puts all that touches it into words, and the third finds the
// source lines of the few that are told.

import type { Report } from "../../kernel/report/report.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import type { SourceLocation } from "../../kernel/traps/context.ts";
import type { Repeat } from "../repeat.ts";
import { ContestedBlocks, withoutUncontested } from "./contested.ts";
import { type ChosenLine, cut } from "./cut.ts";
import { Draft } from "./draft.ts";
import { withStuckThreads } from "./ending.ts";
import { hearRun } from "./happenings.ts";
import { AT_THE_END, type Line, partyOf } from "./line.ts";
import { Narrator } from "./narrator.ts";
import type { Waits } from "./waits.ts";

/** One line of a story. */
export interface StoryLine {
  /** Who did it. */
  pid: number;
  /** What, in words. */
  what: string;
  /** Where in the source. */
  location?: SourceLocation;
  /** How many lines were left out before this one. */
  skipped: number;
  /** Set for the accesses whose order most likely made the run fail, and the preemptions between them. */
  isCause?: true;
}

/** A story, and what it was made from. */
export interface Telling {
  readonly story: StoryLine[];
  /** The same lines before they were put into their last form. */
  readonly lines: readonly Line[];
  /** The waits that had not ended when the run did. */
  readonly waits: Waits;
}

/** Tells the run that `repeat` makes, and which ends with this report. */
export function tellStory(repeat: Repeat, report: Report): Telling {
  const contested = new ContestedBlocks();
  hearRun(repeat, (happening, task) => {
    if (happening.kind === "access") {
      contested.add(happening.access, partyOf(happening.access, task));
    }
  });
  const narrator = new Narrator(contested);
  hearRun(repeat, narrator.hear);
  const chosen = edit(narrator, report);

  const locations = new Map<number, SourceLocation | undefined>();
  chosen.forEach(({ line: { kind, moment, pid } }, index) => {
    // Where a thread is stopped is plain from its line just above, if it has one.
    const isStop = kind === "preemption" || kind === "turn over";
    if (!isStop || chosen[index - 1]?.line.pid !== pid) locations.set(moment, undefined);
  });
  hearRun(repeat, (_happening, task, moment) => {
    if (locations.has(moment)) locations.set(moment, ownPlaceOf(task));
  });
  const story = chosen.map(({ line: { pid, what, times, moment }, skipped, isCause }) => {
    const location = moment === AT_THE_END
      ? report.blocked.find((thread) => thread.pid === pid)?.location
      : locations.get(moment);
    return {
      pid,
      what: times > 1 ? `${what}, ${times.toLocaleString("en")} times` : what,
      ...location && { location },
      skipped,
      ...isCause && { isCause },
    };
  });
  return { story, lines: chosen.map(({ line }) => line), waits: narrator.waits };
}

/** Where a thread stands. Inside an inlined template there may be no line of the program's, only its function. */
function ownPlaceOf(task: Task): SourceLocation | undefined {
  const location = task.location();
  if (!location || location.caller || location.line > 0) return location;
  const name = task.context.callStack?.().find(({ line }) => line > 0)?.function;
  if (name) return { ...location, caller: { file: "", line: 0, function: name } };
  return location.library || task.context.origin?.() === 0 ? undefined : location;
}

function edit({ draft, births, waits }: Narrator, report: Report): ChosenLine[] {
  const isStuck = report.outcome === "deadlock";
  const awaited = new Set(
    [...isStuck ? waits.values() : []].flatMap(({ resource }) => resource?.key ?? []),
  );
  const lines = withoutUnshared(withoutUncontested(draft.lines, births), awaited);
  // With the noise gone, more loops show.
  const folded = new Draft();
  for (const line of lines) folded.add(line);
  return cut(isStuck ? withStuckThreads(folded.lines, waits, report) : folded.lines);
}

/** Drops the uses of a lock that only one thread uses, or that may be none, unless it is awaited at the end. */
function withoutUnshared(lines: readonly Line[], awaited: ReadonlySet<string>): Line[] {
  const uses = Map.groupBy(
    lines.filter(({ kind, touch }) => kind === "sync" && touch),
    ({ touch }) => touch!.object,
  );
  for (const key of awaited) uses.delete(key);
  const idle = new Set(
    [...uses.values()].filter((all) =>
      all.every(({ pid }) => pid === all[0].pid) || all.some(({ doubt }) => doubt)
    ).flat(),
  );
  return lines.filter((line) => !idle.has(line));
}
