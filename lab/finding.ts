// A failing run, made ready for a person: recorded, checked by replaying it, and told.

import { explain } from "../kernel/report/explain.ts";
import type { Report } from "../kernel/report/report.ts";
import { briefLocation, printable } from "../kernel/report/text.ts";
import { UsageError } from "../kernel/usage_error.ts";
import type { MachineOptions, Program } from "../machine/options.ts";
import type { Steering } from "../machine/runner.ts";
import type { Failure } from "./judge.ts";
import type { Recording } from "./recording/format.ts";
import { recordSteered } from "./recording/record.ts";
import { Divergence, replay } from "./recording/replay.ts";
import { type StoryLine, tellStory } from "./story.ts";
import type { Subject } from "./subject.ts";

const OUTPUT_LINES = 10;

/** A run that went wrong. */
export interface Finding extends Failure {
  /** The steps that matter, in order. */
  story: StoryLine[];
  /** The run's report. */
  report: Report;
  /** What `replay` takes to make the run again. */
  recording: Recording;
}

/** Records the run that a steering makes, which is known to fail. */
export function findingOf(subject: Subject, steering: Steering, failure: Failure): Finding {
  const { report, recording } = recordSteered(subject, steering);
  const story = blamingProgram(() => storyOf(recording, subject.program, subject.runner.options));
  return { ...failure, story, report, recording: { ...recording, failure } };
}

/** The story of a recorded run. It replays the run twice, unwatched. */
export function storyOf(
  recording: Recording,
  program: Program,
  options: MachineOptions,
): StoryLine[] {
  return tellStory((watcher) =>
    replay(recording, program, {
      ...options,
      watcher,
      onEvent: undefined,
      onOutput: undefined,
      traceAccesses: true,
    })
  );
}

/** Throws `UsageError` unless two runs with the same choices do the same. */
export function requireRepeatable(subject: Subject, steering: Steering): void {
  const { recording } = recordSteered(subject, steering);
  blamingProgram(() => replay(recording, subject.program, subject.runner.options));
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
  { summary, story, report, recording }: Finding,
  shortenPath: (file: string) => string = (file) => file,
): string[] {
  const places = story.map(({ location }) => briefLocation(location));
  const width = Math.max(0, ...places.map(({ length }) => length));
  const told = story.flatMap(({ pid, what, skipped }, index) => [
    ...skipped > 0 ? [`(${skipped} more)`] : [],
    `pid ${pid}  ${places[index].padEnd(width)}  ${what}`,
  ]);
  const faults = recording.inject.map((rule) => ` with ${rule}`).join(" and");
  const output = `${report.stdout}${report.stderr}`.trimEnd();
  const paragraphs = [
    [`${summary}${faults}`, ...told],
    ...output ? [["its output ends:", ...output.split("\n").slice(-OUTPUT_LINES)]] : [],
  ];
  return [
    ...paragraphs.map((lines) => lines.map(printable).join("\n  ")),
    ...explain(report, shortenPath),
  ];
}
