// The page of a plain run. It is watched as it goes, since a script need not do the same twice.

import { judge } from "../../lab/judge.ts";
import { type Repeat, Repeater } from "../../lab/repeat.ts";
import { subjectOf } from "../../lab/subject.ts";
import type { Steering } from "../../machine/runner.ts";
import {
  explain,
  type MachineOptions,
  type Program,
  type RaceReport,
  type Report,
  type RunOptions,
  UsageError,
} from "../../mod.ts";
import type { ViewedRun } from "./client/viewed_run.ts";
import { compose, type Evidence } from "./compose/compose.ts";
import { type Inquiry, investigate } from "./investigate.ts";
import { Recorder } from "./record/recorder.ts";
import type { Setting } from "./setting.ts";

/** How many accesses to shared memory are events. An event takes far longer than an access. */
const MAX_ACCESSES = 20_000;
/** A longer run is not made again for its story. */
const MAX_TOLD_STEPS = 1_000_000;
const TOO_LONG =
  "The run is too long to be made again for its story, which would say who holds each lock.";
const NOT_REPEATED =
  "The program did otherwise when it was run again, so the page has no story and joins no race.";
/** The waits of which only a story can tell who is in the way. */
const LOCK = /futex|semaphore/;

/** Makes a run, and its page. */
export function viewRun(
  program: Program,
  options: RunOptions,
  setting: Setting,
): ViewedRun {
  const live = new LiveView(setting);
  const subject = subjectOf(program, { ...options, ...live.options });
  const repeater = new Repeater(subject);
  const report = subject.runner.run(program, subject.argv, {
    ...repeater.steering,
    ...live.steering,
  });
  return live.finish(report, explain(report, setting.shortenPath), repeater);
}

/** Watches a run that someone else makes. */
export class LiveView {
  readonly #recorder = new Recorder(MAX_ACCESSES);
  /** What to add to the machine's options, and to the run's steering. */
  readonly options: MachineOptions = { watcher: this.#recorder.watcher, traceAccesses: true };
  readonly steering: Steering = { observer: this.#recorder.observer };

  constructor(private readonly setting: Setting) {}

  /** @param explanation Paragraphs of plain text. */
  finish(
    report: Report | RaceReport,
    explanation: string[],
    { repeat, subject }: Repeater,
  ): ViewedRun {
    const { options } = subject.runner;
    const failure = mayBeOfSchedule(report, options) ? judge(report) : undefined;
    const isTooLong = failure !== undefined && report.steps > MAX_TOLD_STEPS;
    const story = failure && !isTooLong ? { heading: failure.summary, failure } : undefined;
    const seeksRaces = "races" in report && report.races.length > 0;
    const looksCloser = (story !== undefined || seeksRaces) && report.outcome !== "interrupted";
    const closer = looksCloser &&
      ifItRepeats(repeat, { report, explanation, story, seeksRaces }, this.setting);
    const untold = looksCloser && !closer ? NOT_REPEATED : isTooLong ? TOO_LONG : undefined;
    const evidence = closer || { track: this.#recorder.finish(report), explanation };
    return compose({ ...evidence, report, options, untold }, this.setting);
  }
}

/** Whether a failure of this run would be worth a story. */
function mayBeOfSchedule(
  { outcome, blocked, statistics }: Report,
  { seed }: MachineOptions,
): boolean {
  return outcome === "deadlock" && blocked.some(({ waitsFor }) => LOCK.test(waitsFor)) ||
    seed !== undefined && statistics.preemptions > 0;
}

function ifItRepeats(
  repeat: Repeat,
  inquiry: Inquiry,
  setting: Setting,
): Omit<Evidence, "options"> | undefined {
  try {
    const evidence = investigate(repeat, inquiry, setting);
    return fingerprintOf(evidence.report) === fingerprintOf(inquiry.report) ? evidence : undefined;
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

function fingerprintOf({ outcome, status, steps, blocked, statistics }: Report): string {
  return JSON.stringify([outcome, status, steps, blocked, statistics.switches]);
}
