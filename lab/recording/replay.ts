// Replay is one more chooser: it gives the recorded answers, and checks each step as it goes.

import { hex, nameOf } from "../../abi/names.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { Report } from "../../kernel/report/report.ts";
import { formatLocation } from "../../kernel/report/text.ts";
import type { Chooser, Step, Task } from "../../kernel/scheduling/chooser.ts";
import { UsageError } from "../../kernel/usage_error.ts";
import { OLDER_VERSIONS } from "../../machine/older_versions/mod.ts";
import type { MachineOptions, Program } from "../../machine/options.ts";
import { Runner, type Steering } from "../../machine/runner.ts";
import { Relay } from "../relay.ts";
import { ActionPlayer } from "./actions.ts";
import { RECORDED_OPTIONS, type Recording, VERSION } from "./format.ts";
import { changedLibraries } from "./libraries.ts";
import { StreamPlayer } from "./streams.ts";
import { DENSE_STEPS, STRIDE, Trail } from "./trail.ts";

/** A run did not do what its recording says. */
export class Divergence extends UsageError {
  /** The error's kind. */
  override readonly name: string = "Divergence";

  /** Only kernlet makes one. `detail` names the first step that differs, and `causes` what is known to have changed. */
  constructor(
    readonly detail: string,
    { version = 1 }: Pick<Recording, "version"> = { version: VERSION },
    causes: readonly string[] = [],
  ) {
    super(
      `the replay diverges ${detail}\n` + (causes.join("\n") ||
        "The program has changed, or it depends on the host's time, Math.random or state kept between runs.") +
        (version < VERSION
          ? "\nOr the recording, which an older kernlet made, holds a wrong answer that has since been corrected."
          : ""),
    );
  }
}

/**
 * Makes a recorded run again. Throws `Divergence` at the first step that differs.
 *
 * @param options What a recording cannot hold: files, programs, the sysroot, modules and watchers.
 */
export function replay(
  recording: Recording,
  program: Program,
  options: MachineOptions = {},
): Report {
  return replayer(recording, program, options)();
}

/**
 * Makes one machine, which replays a recording each time that it is asked to.
 *
 * @param listen Puts a chooser round the one that gives the recorded answers. It may only listen.
 */
export function replayer(
  recording: Recording,
  program: Program,
  options: MachineOptions,
  listen: (player: Chooser) => Chooser = (player) => player,
): (steering?: Pick<Steering, "debugger" | "observer">) => Report {
  const sysroot = recording.libraries && options.sysroot;
  const changes = changedLibraries(recording, sysroot);
  const recorded = Object.fromEntries(
    RECORDED_OPTIONS.map((name) => [name, recording.options[name]]),
  );
  const runner = new Runner({ ...options, sysroot, ...recorded, inject: recording.inject });
  return (steering) => {
    try {
      return play(
        recording,
        listen,
        (more) => runner.run(program, recording.argv, { ...steering, ...more }),
      );
    } catch (error) {
      if (!(error instanceof Divergence) || changes.length === 0) throw error;
      throw new Divergence(error.detail, recording, changes);
    }
  };
}

function play(
  recording: Recording,
  listen: (player: Chooser) => Chooser,
  run: (steering: Steering) => Report,
): Report {
  let player!: Player;
  let operator!: ActionPlayer;
  const report = run({
    chooser: (usual) => listen(player = new Player(usual, recording)),
    streams: (usual) => new StreamPlayer(usual, recording),
    operator: (usual) => operator = new ActionPlayer(usual, recording.actions ?? []),
    differences: OLDER_VERSIONS[recording.version ?? 1],
  });
  if (operator.wasCutShort) return report;
  const { trail } = player;
  if (trail.count !== recording.steps.count) {
    throw new Divergence(
      `at step ${report.steps + 1}: the run has ended, but the recording goes on`,
      recording,
    );
  }
  if (trail.end(report) !== recording.steps.hash) {
    throw new Divergence(
      `by step ${report.steps}, its last: the run ends in another way`,
      recording,
    );
  }
  return report;
}

class Player extends Relay implements Chooser {
  readonly observesAll = true;
  readonly trail = new Trail();
  readonly #marks: DataView;
  #marksUsed = 0;
  #switchesUsed = 0;
  #skipsUsed = 0;
  #questions = 0;
  #timerQuestions = 0;

  constructor(usual: Chooser, private readonly recording: Recording) {
    super(usual);
    this.eager = recording.choices.eager;
    this.points = recording.choices.points;
    this.#marks = new DataView(Uint8Array.fromBase64(recording.steps.trail).buffer);
  }

  override chooseThread(ready: readonly Task[], current: Task | undefined): Task {
    const { switches } = this.recording.choices;
    if (++this.#questions !== switches[this.#switchesUsed]) return current ?? ready[0];
    const wanted = switches[this.#switchesUsed + 1];
    this.#switchesUsed += 2;
    this.#questions = 0;
    const next = ready.find(({ tid }) => tid === wanted);
    if (next) return next;
    throw new Divergence(
      `at step ${ready[0].kernel.clock.steps + 1}: pid ${wanted} should run next, but cannot`,
      this.recording,
    );
  }

  override skipsTime(_ready: readonly Task[], current: Task | undefined): boolean {
    const { skips, timers } = this.recording.choices;
    const isDue = timers
      ? ++this.#timerQuestions === timers[this.#skipsUsed]
      : current !== undefined && current.kernel.clock.steps === skips[this.#skipsUsed];
    if (isDue) this.#skipsUsed++;
    return isDue;
  }

  override observe(task: Task, step: Step): void {
    const mark = this.trail.add(task, step);
    const pastEnd = this.trail.count > this.recording.steps.count;
    if (
      !pastEnd &&
      (mark === undefined || mark === this.#marks.getUint16(2 * this.#marksUsed++, true))
    ) return;
    const { tid, kernel } = task;
    const exact = pastEnd || this.trail.count <= DENSE_STEPS;
    const location = task.location();
    const where = location ? `${formatLocation(location, String)}: ` : "";
    throw new Divergence(
      `${
        exact ? "at" : `within ${STRIDE} steps before`
      } step ${kernel.clock.steps}: ${where}pid ${tid} ${describe(step)}, ` +
        (pastEnd ? "but the recording has ended" : "which is not what was recorded"),
      this.recording,
    );
  }
}

function describe(step: Step): string {
  if (step.kind === "call") {
    return `calls ${step.syscall?.name ?? nameOf(SYSCALL_NUMBERS, step.number)}`;
  }
  return `${step.kind}s ${step.size} bytes at ${hex(step.address)}`;
}
