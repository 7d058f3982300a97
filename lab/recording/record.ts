// Makes a run and writes down every answer that the kernel got.

import { formatRule } from "../../kernel/inject/spelling.ts";
import type { Report } from "../../kernel/report/report.ts";
import type { Chooser, Step, Task } from "../../kernel/scheduling/chooser.ts";
import type { Program } from "../../machine/options.ts";
import type { Steering } from "../../machine/runner.ts";
import { judge } from "../judge.ts";
import { Relay } from "../relay.ts";
import { type RunOptions, type Subject, subjectOf } from "../subject.ts";
import { ActionRecorder } from "./actions.ts";
import { RECORDED_OPTIONS, type RecordedLibrary, type Recording, VERSION } from "./format.ts";
import { noteLibrary } from "./libraries.ts";
import { StreamRecorder } from "./streams.ts";
import { Trail } from "./trail.ts";

/** A run's report, and the recording that repeats it. */
export interface RecordedRun {
  /** What happened. */
  report: Report;
  /** How to make it happen again. */
  recording: Recording;
}

/** Runs a program as `Machine.run` does, and records the run. */
export function record(program: Program, options: RunOptions = {}): RecordedRun {
  return recordSteered(subjectOf(program, options), {});
}

/** Records a run that the lab steers. */
export function recordSteered(
  { runner, program, argv }: Subject,
  steering: Steering,
): RecordedRun {
  const options = { ...runner.options, ...steering.shuffleAddresses && { shuffleAddresses: true } };
  let streams!: StreamRecorder;
  let operator!: ActionRecorder;
  let recorder!: Recorder;
  const libraries: RecordedLibrary[] = [];
  const report = runner.run(program, argv, {
    ...steering,
    onLibrary: (path, bytes) => libraries.push(noteLibrary(path, bytes)),
    streams: (usual) => streams = new StreamRecorder(steering.streams?.(usual) ?? usual),
    operator: (usual) => operator = new ActionRecorder(steering.operator?.(usual) ?? usual),
    chooser: (usual) => recorder = new Recorder(steering.chooser?.(usual) ?? usual),
  });
  const { eager, points, switches, skips, timers, trail, marks } = recorder;
  const given = RECORDED_OPTIONS.filter((name) => options[name] !== undefined);
  const failure = judge(report);
  const recording: Recording = {
    version: VERSION,
    argv: [...argv],
    options: Object.fromEntries(given.map((name) => [name, options[name]])),
    ...options.sysroot && { libraries },
    inject: [...runner.rules, ...steering.inject ?? []].map(formatRule),
    input: streams.input,
    ...streams.errors.length > 0 && { streamErrors: streams.errors },
    ...operator.actions.length > 0 && { actions: operator.actions },
    choices: { eager, switches, skips, ...points && { points, timers } },
    steps: {
      count: trail.count,
      trail: Uint8Array.from(marks).toBase64(),
      hash: trail.end(report),
    },
    ...failure && { failure },
  };
  return { report, recording };
}

class Recorder extends Relay implements Chooser {
  readonly observesAll = true;
  readonly switches: number[] = [];
  readonly skips: number[] = [];
  readonly timers: number[] = [];
  readonly trail = new Trail();
  /** Two bytes each, the low one first. */
  readonly marks: number[] = [];
  #questions = 0;
  #timerQuestions = 0;

  override chooseThread(
    ready: readonly Task[],
    current: Task | undefined,
    turnOver: boolean,
  ): Task {
    const next = super.chooseThread(ready, current, turnOver);
    this.#questions++;
    if (next !== (current ?? ready[0])) {
      this.switches.push(this.#questions, next.tid);
      this.#questions = 0;
    }
    return next;
  }

  override skipsTime(ready: readonly Task[], current: Task | undefined): boolean {
    const skips = super.skipsTime(ready, current);
    this.#timerQuestions++;
    if (skips && this.points) this.timers.push(this.#timerQuestions);
    else if (skips) this.skips.push(current!.kernel.clock.steps);
    return skips;
  }

  override observe(task: Task, step: Step): void {
    const mark = this.trail.add(task, step);
    if (mark !== undefined) this.marks.push(mark & 0xff, mark >> 8);
    if (step.kind === "call" || step.shared) super.observe(task, step);
  }
}
