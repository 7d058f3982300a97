// Holds the runs of a campaign to the host's clock. The step limit cannot: a step may be slow, and
// a JavaScript loop makes none.

import type { Report } from "../kernel/report/report.ts";
import type { Program } from "../machine/options.ts";
import type { Steering } from "../machine/runner.ts";
import type { Failure } from "./judge.ts";
import { type RunOptions, searchSubject, type Subject } from "./subject.ts";

/** How many milliseconds without a step make a run a finding: for the first run, and for the others. */
const PATIENCE = { first: 10_000, later: 3000 };
/** The same for a run that is cut short anyway. */
const LAST_PATIENCE = 500;
/** No pause counts that is shorter than this many first runs. */
const FIRST_RUNS_PER_PAUSE = 10;
/** A higher step limit than this raises the patience too. */
const USUAL_MAX_STEPS = 1_000_000;
/** How many milliseconds show that a loop has been reached again. */
const GLIMPSE = 30;

/** A run that the watchdog has stopped. */
export interface Stop {
  readonly report: Report;
  /** Set if it had made no step for so long that it is taken never to end. */
  readonly loop?: Failure;
  /** Whether, for all that is known, it would have ended as the first run did. */
  readonly wasOnCourse: boolean;
}

/** The host's time in milliseconds. It is the same in every thread, and never jumps. */
export function hostTime(): number {
  return performance.timeOrigin + performance.now();
}

/** What a campaign's result says of the stop that ended it. */
export function cutShort(stop: Stop | undefined): { cutShort?: Report } {
  return !stop || stop.wasOnCourse ? {} : { cutShort: stop.report };
}

/** Runs a subject, and stops a run that takes too long. */
export class Watchdog {
  /** Its runs are left alone, except inside the methods below. */
  readonly subject: Subject;
  #judge: ((steps: number, pause: number) => boolean) | undefined;
  #isUnhurried = false;
  #first: { readonly steps: number; readonly duration: number } | undefined;
  /** The step at which the run stands, and since when. */
  #standing = { steps: -1, since: 0 };

  /** @param deadline When every run must have ended, as `hostTime` has it. */
  constructor(
    program: Program,
    private readonly options: RunOptions,
    private readonly deadline: number = Infinity,
  ) {
    this.subject = searchSubject(program, {
      ...options,
      shouldStop: (steps) => {
        const now = hostTime();
        if (steps !== this.#standing.steps) this.#standing = { steps, since: now };
        return this.#judge?.(steps, now - this.#standing.since) ?? false;
      },
    });
  }

  /** Runs the subject once. */
  run(steering: Steering): { report: Report; stop?: Stop } {
    const { runner, program, argv } = this.subject;
    return this.watch(() => ({ report: runner.run(program, argv, steering) }));
  }

  /** Calls `run`, which runs the subject. The first run is the measure of the others. */
  watch<T extends { readonly report: Report }>(run: () => T): T & { stop?: Stop } {
    const first = this.#first;
    const { maxSteps = 0, shouldStop } = this.options;
    const usual = FIRST_RUNS_PER_PAUSE * (first?.duration ?? 0);
    const patience = Math.max(usual, first ? PATIENCE.later : PATIENCE.first) *
      Math.max(1, maxSteps / USUAL_MAX_STEPS);
    let end: { pause: number; wasAskedFor: boolean } | undefined;
    const start = hostTime();
    const result = this.#judgedBy(run, (steps, pause) => {
      const wasAskedFor = shouldStop?.(steps) ?? false;
      const isHurried = !this.#isUnhurried && (wasAskedFor || hostTime() > this.deadline);
      if (isHurried || pause > patience) end ??= { pause, wasAskedFor };
      return end !== undefined;
    });
    const { report } = result;
    this.#first ??= { steps: report.steps, duration: hostTime() - start };
    if (!end) return result;

    const hangs = end.pause > Math.max(usual, LAST_PATIENCE);
    const seconds = (Math.min(end.pause, patience) / 1000).toFixed(1);
    const loop: Failure | undefined = hangs && !end.wasAskedFor
      ? { kind: "loop", summary: `a loop, perhaps endless, makes no step for ${seconds} s` }
      : undefined;
    const wasOnCourse = first !== undefined && !hangs && report.steps <= 2 * first.steps;
    return { ...result, stop: { report, loop, wasOnCourse } };
  }

  /** Calls `run`, whose run is known to end; so it may, even after the deadline or an order to stop. */
  unhurried<T>(run: () => T): T {
    this.#isUnhurried = true;
    try {
      return run();
    } finally {
      this.#isUnhurried = false;
    }
  }

  /** Calls `run`, which makes the run of `stop` again, and ends that as soon as it is in its loop. */
  reach<T>({ report }: Stop, run: () => T): T {
    return this.#judgedBy(run, (steps, pause) => steps === report.steps && pause > GLIMPSE);
  }

  #judgedBy<T>(run: () => T, judge: (steps: number, pause: number) => boolean): T {
    this.#standing = { steps: -1, since: 0 };
    this.#judge = judge;
    try {
      return run();
    } finally {
      this.#judge = undefined;
    }
  }
}
