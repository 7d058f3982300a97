// Makes what the page is given, from all that has been found out about a run.

import { statisticsRows } from "../../../lab/statistics_rows.ts";
import { AT_THE_END, conflict } from "../../../lab/story/line.ts";
import type { Telling } from "../../../lab/story/tell.ts";
import { type MachineOptions, type Report, signalName } from "../../../mod.ts";
import { counted, withCommas } from "../../wording/counted.ts";
import type { Conflict, Step, StoryRow, ViewedRun } from "../client/viewed_run.ts";
import { clip } from "../clip.ts";
import { describeEvent } from "../record/describe_event.ts";
import type { Track } from "../record/recorder.ts";
import type { Setting } from "../setting.ts";
import { findCause } from "./cause.ts";
import { describeDeadlock } from "./deadlock.ts";
import { linkParagraph } from "./explanation.ts";
import { lineOf } from "./line_of.ts";
import { Stacks } from "./stacks.ts";

const MAX_OUTPUT = 100_000;

/** All that is known of a run. Events go by their numbers. */
export interface Evidence {
  readonly report: Report;
  readonly track: Track;
  readonly options: Pick<MachineOptions, "replace" | "resident">;
  /** Paragraphs of plain text. */
  readonly explanation: readonly string[];
  /** Its story, with the event of each moment that it tells of. */
  readonly story?: {
    readonly heading: string;
    readonly telling: Telling;
    readonly events: ReadonlyMap<number, number | undefined>;
  };
  /** The two events of each data race, by its paragraph. */
  readonly races?: ReadonlyMap<string, (number | undefined)[]>;
  /** Whether a data race is itself the failure. */
  readonly failsByRace?: boolean;
  /** Why it has no story, if it should have had one. */
  readonly untold?: string;
}

/** The run as the page shows it. */
export function compose(evidence: Evidence, setting: Setting): ViewedRun {
  const { report, track, options: { replace, resident }, story, failsByRace = false } = evidence;
  const stacks = new Stacks(setting);
  const steps = track.entries.map(({ number, event, remarks, stack, changes, stateOf }): Step => ({
    number,
    ...describeEvent(event),
    ...remarks,
    stack: stacks.add(stack),
    changes: changes.length > 0 ? changes : undefined,
    stateOf: stateOf === number ? undefined : stateOf,
  }));
  const byNumber = new Map(steps.map(({ number }, index) => [number, index]));
  const stepOf = (event: number | undefined): number | undefined => byNumber.get(event ?? 0);
  const lastSteps = new Map(steps.map(({ pid }, index) => [pid, index]));
  const failures = track.failures.flatMap((event) => stepOf(event) ?? []);
  const races = new Map(
    evidence.races?.entries().map(([paragraph, events]) => [paragraph, events.map(stepOf)]),
  );
  const rows = story?.telling.story.map((line, index): StoryRow => {
    const { pid, what: text, location, skipped, isCause } = line;
    const moment = story.telling.lines[index]?.moment ?? AT_THE_END;
    const step = moment === AT_THE_END ? lastSteps.get(pid) : stepOf(story.events.get(moment));
    return { pid, text, where: lineOf(location), skipped, isCause, step };
  }) ?? [];
  const targets = { steps, stacks: stacks.all, failures, lastSteps, races };
  const run: ViewedRun = {
    title: setting.title,
    outcome: describeOutcome(report),
    succeeded: report.status === 0,
    eventCount: track.eventCount,
    steps,
    failures,
    story: story && { heading: story.heading, lines: rows },
    explanation: evidence.explanation.map((paragraph) => linkParagraph(paragraph, targets)),
    omissions: describeOmissions(evidence),
    conflicts: story && races.size === 0
      ? conflictsIn(story.telling, rows)
      : [...races.values()].flatMap((sides) => conflictOf(sides, true)),
    deadlock: report.outcome === "deadlock"
      ? describeDeadlock(report, track.stuck, story?.telling.waits, lastSteps)
      : undefined,
    stacks: stacks.all,
    sources: Object.fromEntries(stacks.sources),
    paging: [
      ...replace ? [`the ${replace} policy`] : [],
      ...resident ? [`at most ${counted(resident, "page")} in RAM`] : [],
    ],
    counts: statisticsRows(report.statistics),
    stdout: clip(report.stdout, MAX_OUTPUT),
    stderr: clip(report.stderr, MAX_OUTPUT),
  };
  return { ...run, cause: findCause(run, failsByRace) };
}

/** Where there is no data race, the order of a story's causes matters all the same. */
function conflictsIn({ lines }: Telling, rows: readonly StoryRow[]): Conflict[] {
  const causes = [...lines.keys()].filter((index) => rows[index].isCause);
  return causes.flatMap((later) => {
    const earlier = causes.findLast((index) =>
      index < later && conflict(lines[index].touch, lines[later].touch)
    );
    return earlier === undefined ? [] : conflictOf([rows[earlier].step, rows[later].step], false);
  });
}

function conflictOf([first, second]: (number | undefined)[], isRace: boolean): Conflict[] {
  return first === undefined || second === undefined ? [] : [{ steps: [first, second], isRace }];
}

function describeOutcome({ outcome, status }: Report): string {
  if (outcome === "exited") return `exited with ${status}`;
  if (outcome === "killed") return `killed by ${signalName(status - 128)}`;
  return outcome === "step-limit" ? "stopped at the step limit" : outcome;
}

function describeOmissions(
  { track: { entries, eventCount, lastAccess }, untold }: Evidence,
): string[] {
  const leftOut = eventCount - entries.length;
  return [
    leftOut > 0 && `This page leaves out ${withCommas(leftOut)} of the ${withCommas(eventCount)} ` +
      "events. It keeps the start, the end, the story, and the first failures and injected faults.",
    lastAccess !== undefined &&
    `After event ${withCommas(lastAccess)}, accesses to shared memory are no longer listed.`,
    untold,
  ].filter((sentence) => typeof sentence === "string");
}
