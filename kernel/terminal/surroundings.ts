// Shows the operator how the machine stands, and carries out what the operator does.

import { SIGCONT, SIGINT, SIGQUIT, SIGTSTP } from "../../abi/signals.ts";
import { ISIG } from "../../abi/termios.ts";
import type { Kernel } from "../kernel.ts";
import type { Outside } from "../outside.ts";
import { signalGroup } from "../process/job_control.ts";
import type { Process } from "../process/process.ts";
import { hasSignal } from "../signals/signal_sets.ts";
import { MAX_LINE } from "./line_discipline.ts";
import type { Action, Operator, Situation } from "./operator.ts";
import type { Terminal } from "./terminal.ts";

/** The signals that a key can send. */
const KEY_SIGNALS = [SIGINT, SIGQUIT, SIGTSTP];

/** What the main loop finds when it looks outside. */
export class Surroundings implements Outside, Situation {
  isIdle = false;
  /** Whether Ctrl-C has been pressed since the first process ended, or has ended it. */
  #wasInterrupted = false;

  constructor(
    private readonly kernel: Kernel,
    private readonly operator: Operator,
    private readonly terminal?: Terminal,
  ) {}

  get steps(): number {
    return this.kernel.clock.steps;
  }

  get now(): number {
    return this.kernel.clock.now;
  }

  get nextTimer(): number {
    return this.kernel.clock.nextTimer;
  }

  get wantsInput(): boolean {
    const { terminal } = this;
    if (!terminal || terminal.hasEnded) return false;
    return terminal.isStarved || (terminal.isAwaited && !terminal.input.isReadable);
  }

  get wokenBy(): "key" | "signal" | undefined {
    const { terminal, kernel } = this;
    if (!terminal || terminal.hasEnded) return undefined;
    const { foreground, isAwaited, settings } = terminal;
    if (isAwaited) return "key";
    const { members } = foreground;
    if (!(settings.lflag & ISIG) || members.length === 0) return undefined;
    // To end a shell's job is a usual thing to do, and the shell then goes on.
    if (foreground.group !== kernel.first!.group) return "key";
    return members.some((member) => KEY_SIGNALS.some((signal) => takes(member, signal)))
      ? "signal"
      : undefined;
  }

  get isFull(): boolean {
    return (this.terminal?.input.length ?? 0) >= MAX_LINE;
  }

  get isSuspended(): boolean {
    const { isStopped, stopSignal } = this.kernel.first!;
    return isStopped && stopSignal === SIGTSTP;
  }

  mustStop(): boolean {
    return this.operator.mustStop(this.steps);
  }

  look(isIdle: boolean): "nothing" | "something" | "stop" {
    const { kernel, terminal } = this;
    this.isIdle = isIdle;
    // The host's own terminal would take Ctrl-Z for itself.
    if (terminal && kernel.running!.process.actions.effectOf(SIGTSTP) === "handle") {
      terminal.markUsed();
    }
    const action = this.operator.act(this);
    if (!action) return "nothing";
    kernel.clock.skip(action.elapsed ?? 0);
    return action.stops || (terminal && this.#carryOut(action, terminal) === "stop")
      ? "stop"
      : "something";
  }

  #carryOut(
    { size, keys, areShown = false, ends, signal, resumes }: Action,
    terminal: Terminal,
  ): "stop" | void {
    const { kernel } = this;
    if (size) terminal.resize(size);
    if (keys) terminal.type(keys, areShown);
    if (ends) terminal.endInput();
    for (const sent of [...terminal.keySignals.splice(0), ...signal ? [signal] : []]) {
      if (sent !== SIGTSTP && this.#stopsRun(sent, terminal.foreground.members)) return "stop";
      terminal.foreground.signal(sent);
    }
    if (resumes) signalGroup(kernel, kernel.first!.group, SIGCONT);
  }

  /**
   * Whether Ctrl-C or Ctrl-\ is for the run as a whole, whose report can then say where each process stood.
   * It is if it would kill them all anyway, or if only daemons are left.
   */
  #stopsRun(signal: number, foreground: Process[]): boolean {
    const { first } = this.kernel;
    const dies = (process: Process): boolean =>
      foreground.includes(process) && process.actions.effectOf(signal) === "kill" &&
      !takes(process, signal);
    if (this.kernel.living().every(dies)) return true;
    if (first!.isZombie && (this.#wasInterrupted || foreground.length === 0)) return true;
    this.#wasInterrupted = first!.isZombie || dies(first!);
    return false;
  }
}

/** Whether a process has a handler for a signal, or keeps it to wait for it. */
function takes({ actions, threads }: Process, signal: number): boolean {
  return actions.effectOf(signal) === "handle" ||
    threads.every(({ signals }) => signals.blocks(signal) || hasSignal(signals.awaited, signal));
}
