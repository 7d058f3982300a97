// One run under the race detector.

import type { Report } from "../../kernel/report/report.ts";
import type { Chooser } from "../../kernel/scheduling/chooser.ts";
import type { Tracer } from "../../kernel/scheduling/tracer.ts";
import type { Program } from "../../machine/options.ts";
import type { Steering } from "../../machine/runner.ts";
import { type Repeat, Repeater } from "../repeat.ts";
import { type RunOptions, subjectOf } from "../subject.ts";
import { describeRaces, type TimedRace, timeRaces } from "./describe.ts";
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
  const watch = new RaceWatch(new Repeater(subject), options.ignoreRaces);
  return watch.finish(subject.runner.run(program, subject.argv, watch.steering));
}

/** Watches one run for races. */
export class RaceWatch {
  readonly #detector = new RaceDetector();
  /** What the run must be steered with. */
  readonly steering: Steering;

  constructor(private readonly repeater: Repeater, private readonly ignored?: readonly string[]) {
    this.steering = { ...repeater.steering, chooser: tracedBy(this.#detector) };
  }

  /** Adds the races to the run's report. */
  finish(report: Report): RaceReport {
    const races = describeRaces(
      this.#detector.sightings(),
      (tracer) => this.repeater.repeat({ listen: tracedBy(tracer) }),
      this.ignored,
    );
    return { ...report, races, ...this.#detector.overflowed && { racesCutShort: true } };
  }
}

/** The data races of a run that has been made already, each with the times of its two accesses. */
export function racesIn(repeat: Repeat, ignored?: readonly string[]): TimedRace[] {
  const trace = (tracer: Tracer): Report => repeat({ listen: tracedBy(tracer) });
  const detector = new RaceDetector();
  trace(detector);
  return timeRaces(detector.sightings(), trace, ignored);
}

function tracedBy(tracer: Tracer): (usual: Chooser) => Chooser {
  // Each run has a chooser of its own.
  return (usual) => Object.assign(usual, { tracer });
}
