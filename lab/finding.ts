// A failing run, made ready for a person: recorded, checked by replaying it, and told.

import { explain } from "../kernel/report/explain.ts";
import { NEXT_TURN, type Report } from "../kernel/report/report.ts";
import { briefLocation, printable } from "../kernel/report/text.ts";
import { UsageError } from "../kernel/usage_error.ts";
import type { MachineOptions, Program } from "../machine/options.ts";
import type { Steering } from "../machine/runner.ts";
import type { Failure } from "./judge.ts";
import { explainRace, type Race } from "./races/race.ts";
import type { Recording } from "./recording/format.ts";
import { type RecordedRun, recordSteered } from "./recording/record.ts";
import { Divergence, replay } from "./recording/replay.ts";
import { type Repeat, repeatOf } from "./repeat.ts";
import { type StoryLine, type Telling, tellStory } from "./story/tell.ts";
import { warningsIn } from "./warnings.ts";
import type { Stop, Watchdog } from "./watchdog.ts";

const OUTPUT_LINES = 10;
/** A story with this many lines besides its cause opens with the cause alone. */
const LONG_STORY = 10;

/** A run that went wrong. */
export interface Finding extends Failure {
  /** The steps that matter, in order. */
  story: StoryLine[];
  /** If it is of the kind "race", the data races of the run. */
  races?: Race[];
  /** The run's report. */
  report: Report;
  /** What `replay` takes to make the run again. */
  recording: Recording;
}

/**
 * Records the run that a steering makes, which is known to fail.
 *
 * @param stop How the watchdog ended that run, if it did.
 */
export function findingOf(
  watchdog: Watchdog,
  steering: Steering,
  failure: Failure,
  stop?: Stop,
): Finding {
  const { subject } = watchdog;
  const run = (): RecordedRun => recordSteered(subject, steering);
  const recorded = stop ? watchdog.reach(stop, run) : run();
  const recording = { ...recorded.recording, failure };
  // The run that was left to loop for long knows best which loop it is.
  const { report } = stop ?? recorded;
  const story = blamingProgram(() =>
    storyOf(recording, subject.program, subject.runner.options, report)
  );
  return { ...failure, story, report, recording };
}

/** The story of a recorded run, which ends with this report. It replays the run three times, unwatched. */
export function storyOf(
  recording: Recording,
  program: Program,
  options: MachineOptions,
  report: Report,
): StoryLine[] {
  return tellFailure(repeatOf(recording, program, options), report, recording.failure).story;
}

/** Tells a run that failed in this way. The story of an endless loop has one line more than `lines`. */
export function tellFailure(repeat: Repeat, report: Report, failure?: Failure): Telling {
  let lastToRun: number | undefined;
  const telling = tellStory((audience) =>
    repeat({
      ...audience,
      watcher(event, inspect, locate): void {
        if (event.kind === "switch") lastToRun = event.pid;
        audience.watcher?.(event, inspect, locate);
      },
    }), report);
  const looping = failure?.kind === "loop" &&
    report.blocked.find(({ pid, waitsFor }) =>
      waitsFor === NEXT_TURN && pid === (lastToRun ?? pid)
    );
  if (looping) {
    const { pid, location } = looping;
    telling.story.push({ pid, what: "loops, and makes no further step", location, skipped: 0 });
  }
  return telling;
}

/** Throws `UsageError` unless two runs with the same choices do the same, or one of them is stopped. */
export function requireRepeatable(watchdog: Watchdog, steering: Steering): Stop | undefined {
  const { subject } = watchdog;
  const { recording, stop } = watchdog.watch(() => recordSteered(subject, steering));
  const again = (): Report => replay(recording, subject.program, subject.runner.options);
  return stop ?? watchdog.watch(() => ({ report: blamingProgram(again) })).stop;
}

function blamingProgram<T>(rerun: () => T): T {
  try {
    return rerun();
  } catch (error) {
    if (!(error instanceof Divergence)) throw error;
    throw new UsageError(
      `the program does not repeat: a second run with the same choices diverges ${error.detail}\n` +
        "A script must not depend on the host's time, Math.random or state kept between runs.",
    );
  }
}

/**
 * A finding in words, as paragraphs: the story, the end of the program's output, and what
 * `explain` says of the report.
 *
 * @param shortenPath Turns a source file's path into what the reader should see.
 */
export function explainFinding(
  { summary, story, report, recording, races = [] }: Finding,
  shortenPath: (file: string) => string = (file) => file,
): string[] {
  const cause = story.filter(({ isCause }) => isCause).map((line) => ({ ...line, skipped: 0 }));
  const opensWithCause = cause.length > 0 && story.length - cause.length >= LONG_STORY;
  const faults = [
    ...recording.options.shuffleAddresses ? ["--shuffle-addresses"] : [],
    ...recording.inject,
  ]
    .map((fault) => ` with ${fault}`).join(" and");
  const warned = warningsIn(report).findIndex(({ text }) => text === summary);
  const heading = warningsIn(report, shortenPath)[warned]?.text ?? summary;
  const output = `${report.stdout}${report.stderr}`.trimEnd();
  const paragraphs = [
    [
      `${heading}${warned >= 0 && faults ? "," : ""}${faults}`,
      ...tabulate(opensWithCause ? cause : story),
    ],
    ...opensWithCause
      ? [[
        "those are the accesses that conflict; this is what went on round them:",
        ...tabulate(story),
      ]]
      : [],
    ...output ? [["its output ends:", ...output.split("\n").slice(-OUTPUT_LINES)]] : [],
  ];
  return [
    ...paragraphs.map((lines) => lines.map(printable).join("\n  ")),
    ...races.map((race) => explainRace(race, shortenPath)),
    ...explain(report, shortenPath).filter((text) => text !== printable(`warning: ${heading}`)),
    ...report.outcome === "step-limit"
      ? ["if the run is only long, give a higher --max-steps"]
      : [],
  ];
}

function tabulate(story: readonly StoryLine[]): string[] {
  const rows = story.map(({ pid, location }) => [`pid ${pid}`, briefLocation(location)]);
  const widths = [0, 1].map((column) => Math.max(0, ...rows.map((row) => row[column].length)));
  return story.flatMap(({ what, skipped }, index) => [
    ...skipped > 0 ? [`(${skipped.toLocaleString("en")} more)`] : [],
    [...rows[index].map((cell, column) => cell.padEnd(widths[column])), what].filter(Boolean).join(
      "  ",
    ),
  ]);
}
