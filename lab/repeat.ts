// Costly detail comes from making a run again. This is how, for a recorded run and for any other.

import type { KernelModule } from "../kernel/module.ts";
import type { Report } from "../kernel/report/report.ts";
import type { Chooser } from "../kernel/scheduling/chooser.ts";
import type { MachineOptions, Program } from "../machine/options.ts";
import { Runner, type Steering } from "../machine/runner.ts";
import { ActionPlayer, ActionRecorder } from "./recording/actions.ts";
import type { Recording } from "./recording/format.ts";
import { replayer } from "./recording/replay.ts";
import { StreamPlayer, StreamRecorder } from "./recording/streams.ts";
import type { Subject } from "./subject.ts";

/** Who attends a repeated run. None of them may change it. */
export interface Audience extends Pick<MachineOptions, "watcher" | "traceAccesses"> {
  /** Puts a chooser round the run's own. */
  readonly listen?: (chooser: Chooser) => Chooser;
  readonly observer?: KernelModule;
}

/** Makes one run again. Nobody but the audience hears of it. */
export type Repeat = (audience: Audience) => Report;

const UNATTENDED: MachineOptions = {
  onEvent: undefined,
  watcher: undefined,
  traceAccesses: false,
};

/** Repeats a recorded run, with its output in the report. Each time, it may throw `Divergence`. */
export function repeatOf(recording: Recording, program: Program, options: MachineOptions): Repeat {
  const unattended = { ...options, ...UNATTENDED, onOutput: undefined };
  return ({ listen, observer, ...watching }) =>
    replayer(recording, program, { ...unattended, ...watching }, listen)({ observer });
}

/** Keeps what one run gets from the host, which is all that it takes to repeat it. */
export class Repeater {
  #streams!: StreamRecorder;
  #operator!: ActionRecorder;
  /** What the run must be steered with. */
  readonly steering: Steering = {
    streams: (usual) => this.#streams = new StreamRecorder(usual),
    operator: (usual) => this.#operator = new ActionRecorder(usual),
  };

  constructor(readonly subject: Subject) {}

  /** Nothing checks that the run comes out the same. A script that looks at the host may differ. */
  readonly repeat: Repeat = ({ listen, observer, ...watching }) => {
    const { runner: { options }, program, argv } = this.subject;
    const { input, errors: streamErrors } = this.#streams;
    const { actions } = this.#operator;
    // The first run has given its output already.
    const silent = { ...options, ...UNATTENDED, shouldStop: undefined, onOutput(): void {} };
    return new Runner({ ...silent, ...watching }).run(program, argv, {
      chooser: listen,
      observer,
      streams: (usual) => new StreamPlayer(usual, { input, streamErrors }),
      operator: (usual) => new ActionPlayer(usual, actions),
    });
  };
}
