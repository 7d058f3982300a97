// Holds the runs of a campaign to the host's clock. The step limit cannot: a step may be slow, and
// a JavaScript loop makes none.

import type { Report } from "../kernel/report/report.ts";
import type { Program } from "../machine/options.ts";
import type { Steering } from "../machine/runner.ts";
import type { Failure } from "./judge.ts";
import { type RunOptions, searchSubject, type Subject, subjectOf } from "./subject.ts";

/** How many milliseconds without a step make a run a finding: for the first run, and for the others. */
const PATIENCE = { first: 10_000, later: 3000 };
/** The same for a run that is cut short anyway. */
const LAST_PATIENCE = 500;
/** A pause must also be this many times as long as the first run's longest. */
const PAUSE_FACTOR = 10;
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

/** The time that a run spends at one step. */
class Pause {
  readonly #start = hostTime();
  #last = this.#start;
  #longestGap = 0;

  constructor(readonly steps: number) {}

  /** Its length so far, but for the longest gap between two calls: the host may have been suspended. */
  measure(): number {
    const now = hostTime();
    this.#longestGap = Math.max(this.#longestGap, now - this.#last);
    this.#last = now;
    return now - this.#start - this.#longestGap;
  }
}

/** Runs a subject, and stops a run that takes too long. */
export class Watchdog {
  /** Its runs are left alone, except inside the methods below. */
  subject: Subject;
  #judge: ((steps: number, pause: number) => boolean) | undefined;
  #isUnhurried = false;
  #first: { readonly steps: number; readonly longestPause: number } | undefined;
  #pause: Pause | undefined;

  /** @param deadline When every run must have ended, as `hostTime` has it. */
  constructor(
    program: Program,
    readonly options: RunOptions,
    private readonly deadline: number = Infinity,
  ) {
    this.subject = searchSubject(program, {
      ...options,
      shouldStop: (steps) => {
        if (steps !== this.#pause?.steps) this.#pause = new Pause(steps);
        return this.#judge?.(steps, this.#pause.measure()) ?? false;
      },
    });
  }

  /** Gives the subject another step limit. */
  limitSteps(maxSteps: number): void {
    const { runner, program, argv } = this.subject;
    this.subject = subjectOf(program, { ...runner.options, argv, maxSteps });
  }

  /** Makes the next run the measure of the others. */
  forgetFirstRun(): void {
    this.#first = undefined;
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
    const usualPause = first?.longestPause ?? 0;
    const patience = Math.max(PAUSE_FACTOR * usualPause, first ? PATIENCE.later : PATIENCE.first) *
      Math.max(1, maxSteps / USUAL_MAX_STEPS);
    let end: { pause: number; wasAskedFor: boolean } | undefined;
    let longestPause = 0;
    const result = this.#judgedBy(run, (steps, pause) => {
      longestPause = Math.max(longestPause, pause);
      const wasAskedFor = shouldStop?.(steps) ?? false;
      const isHurried = !this.#isUnhurried && (wasAskedFor || hostTime() > this.deadline);
      if (isHurried || pause > patience) end ??= { pause, wasAskedFor };
      return end !== undefined;
    });
    const { report } = result;
    this.#first ??= { steps: report.steps, longestPause };
    if (!end) return result;

    const { pause, wasAskedFor } = end;
    const exceeds = (factor: number): boolean =>
      pause > Math.max(factor * usualPause, LAST_PATIENCE);
    const seconds = (Math.min(pause, patience) / 1000).toFixed(1);
    const loop: Failure | undefined = exceeds(PAUSE_FACTOR) && !wasAskedFor
      ? { kind: "loop", summary: `a loop, perhaps endless, makes no step for ${seconds} s` }
      : undefined;
    const wasOnCourse = first !== undefined && !exceeds(2) && report.steps <= 2 * first.steps;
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
    this.#pause = undefined;
    this.#judge = judge;
    try {
      return run();
    } finally {
      this.#judge = undefined;
    }
  }
}
