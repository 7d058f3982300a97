// The host's side of the console, made from a machine's options and from what steers the run.

import type { HostStreams } from "../kernel/terminal/console.ts";
import type { HostConsole } from "../kernel/terminal/mod.ts";
import type { Action, Keyboard, Operator, Situation } from "../kernel/terminal/operator.ts";
import type { MachineOptions } from "./options.ts";
import type { Streams } from "./streams.ts";
import { Typist } from "./typist.ts";

/** The parts of `Steering` that concern the console. */
export interface ConsoleSteering {
  /** Makes the run's streams from those that the options ask for. */
  streams?(usual: HostStreams): HostStreams;
  /** The same for its operator. */
  operator?(usual: Operator): Operator;
  /** Who is at the terminal. The default is a typist, who types standard input. */
  readonly keyboard?: Keyboard;
}

const STOP: Action = { stops: true };

/** Puts a run's console together. */
export function hostConsole(
  streams: Streams,
  { tty, shouldStop }: MachineOptions,
  steering: ConsoleSteering,
): HostConsole {
  const terminal = tty === true ? {} : tty || undefined;
  const keyboard = terminal && (steering.keyboard ?? new Typist((buffer) => streams.read(buffer)));
  const operator = new HostOperator(keyboard, shouldStop);
  return {
    streams: steering.streams?.(streams) ?? streams,
    operator: steering.operator?.(operator) ?? operator,
    terminal,
  };
}

class HostOperator implements Operator {
  constructor(
    private readonly keyboard?: Keyboard,
    private readonly shouldStop?: (steps: number) => boolean,
  ) {}

  act(situation: Situation): Action | undefined {
    const action = this.keyboard?.act(situation);
    return this.mustStop(situation.steps) ? STOP : action;
  }

  mustStop(steps: number): boolean {
    return this.shouldStop?.(steps) ?? false;
  }

  onUse(returnsAtNewline: boolean): void {
    this.keyboard?.onUse?.(returnsAtNewline);
  }
}
