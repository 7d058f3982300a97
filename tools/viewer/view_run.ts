// The page of a plain run. It is watched as it goes, since a script need not do the same twice.

import { judge } from "../../lab/judge.ts";
import { Repeater } from "../../lab/repeat.ts";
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
import { investigate } from "./investigate.ts";
import { Recorder } from "./record/recorder.ts";
import type { Setting } from "./setting.ts";

/** How many accesses to shared memory are events. An event takes far longer than an access. */
const MAX_ACCESSES = 20_000;
/** A longer run is not made again for its story. */
const MAX_TOLD_STEPS = 1_000_000;
/** The waits of which only a story can tell who is in the way. */
const LOCK = /futex|semaphore/;

/** Makes a run, and its page. */
export function viewRun(
  program: Program,
  options: RunOptions,
  setting: Setting,
): { report: Report; view: ViewedRun } {
  const live = new LiveView(setting);
  const subject = subjectOf(program, { ...options, ...live.options });
  const repeater = new Repeater(subject);
  const report = subject.runner.run(program, subject.argv, {
    ...repeater.steering,
    ...live.steering,
  });
  return { report, view: live.finish(report, explain(report, setting.shortenPath), repeater) };
}

/** Watches a run that someone else makes. */
export class LiveView {
  readonly #recorder = new Recorder(MAX_ACCESSES);
  /** What to add to the machine's options, and to the run's steering. */
  readonly options: MachineOptions = { watcher: this.#recorder.watcher, traceAccesses: true };
  readonly steering: Steering = { observer: this.#recorder.observer };

  constructor(private readonly setting: Setting) {}

  /** @param explanation Paragraphs of plain text. */
  finish(report: Report | RaceReport, explanation: string[], repeater: Repeater): ViewedRun {
    const evidence = this.#investigate(report, explanation, repeater) ??
      { track: this.#recorder.finish(report), explanation };
    return compose({ ...evidence, report, options: repeater.subject.runner.options }, this.setting);
  }

  /** Looks closer where the schedule may be to blame, unless the run turns out not to repeat. */
  #investigate(
    report: Report | RaceReport,
    explanation: string[],
    { repeat, subject }: Repeater,
  ): Omit<Evidence, "options"> | undefined {
    const { outcome, steps, blocked, statistics: { preemptions } } = report;
    const hasRaces = "races" in report && report.races.length > 0;
    const isAtLocks = outcome === "deadlock" && blocked.some(({ waitsFor }) => LOCK.test(waitsFor));
    const isSeeded = subject.runner.options.seed !== undefined && preemptions > 0;
    const failure = steps <= MAX_TOLD_STEPS && (isAtLocks || isSeeded) ? judge(report) : undefined;
    if (outcome === "interrupted" || !failure && !hasRaces) return undefined;
    const story = failure && { heading: failure.summary, failure };
    try {
      const inquiry = { report, explanation, story, seeksRaces: hasRaces };
      const evidence = investigate(repeat, inquiry, this.setting);
      return endingOf(evidence.report) === endingOf(report) ? evidence : undefined;
    } catch (error) {
      if (error instanceof UsageError) return undefined;
      throw error;
    }
  }
}

function endingOf({ outcome, status, steps, blocked, statistics }: Report): string {
  return JSON.stringify([outcome, status, steps, blocked, statistics.switches]);
}
