// One run under the race detector.

import type { Report } from "../../kernel/report/report.ts";
import type { Chooser } from "../../kernel/scheduling/chooser.ts";
import type { Tracer } from "../../kernel/scheduling/tracer.ts";
import type { Program } from "../../machine/options.ts";
import { Runner, type Steering } from "../../machine/runner.ts";
import { ActionPlayer, ActionRecorder } from "../recording/actions.ts";
import { StreamPlayer, StreamRecorder } from "../recording/streams.ts";
import { type RunOptions, type Subject, subjectOf } from "../subject.ts";
import { describeRaces } from "./describe.ts";
import { RaceDetector } from "./detector.ts";
import type { Race } from "./race.ts";

/** The options of `findRaces`. */
export interface RaceOptions extends RunOptions {
  /** Races to allow: each names a variable, or a function or `file:line` in either access's stack. */
  ignoreRaces?: readonly string[];
}

/** A run's report, with its data races. */
export interface RaceReport extends Report {
  /** One for each pair of lines. */
  races: Race[];
  /** Set if the run was too large to be checked to its end. */
  racesCutShort?: true;
}

/** Runs a program as `Machine.run` does, and finds the data races of that run. If there are any, it runs twice. */
export function findRaces(program: Program, options: RaceOptions = {}): RaceReport {
  const subject = subjectOf(program, options);
  const watch = new RaceWatch(subject, options.ignoreRaces);
  return watch.finish(subject.runner.run(program, subject.argv, watch.steering));
}

/** Watches one run, and keeps what it gets from the host so that it can be made again. */
export class RaceWatch {
  readonly #detector = new RaceDetector();
  #streams!: StreamRecorder;
  #operator!: ActionRecorder;
  /** What the run must be steered with. */
  readonly steering: Steering = {
    chooser: tracedBy(this.#detector),
    streams: (usual) => this.#streams = new StreamRecorder(usual),
    operator: (usual) => this.#operator = new ActionRecorder(usual),
  };

  constructor(private readonly subject: Subject, private readonly ignored?: readonly string[]) {}

  /** Adds the races to the run's report. */
  finish(report: Report): RaceReport {
    const races = describeRaces(
      this.#detector.sightings(),
      (tracer) => this.#rerun(tracer),
      this.ignored,
    );
    return { ...report, races, ...this.#detector.overflowed && { racesCutShort: true } };
  }

  #rerun(tracer: Tracer): void {
    const { runner: { options }, program, argv } = this.subject;
    const { input, errors: streamErrors } = this.#streams;
    const { actions } = this.#operator;
    const silent = { onEvent: undefined, watcher: undefined, shouldStop: undefined, onOutput() {} };
    new Runner({ ...options, ...silent }).run(program, argv, {
      chooser: tracedBy(tracer),
      streams: (usual) => new StreamPlayer(usual, { input, streamErrors }),
      operator: (usual) => new ActionPlayer(usual, actions),
    });
  }
}

function tracedBy(tracer: Tracer): (usual: Chooser) => Chooser {
  return (usual) => ({ ...usual, tracer });
}
