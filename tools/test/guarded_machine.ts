// A machine whose scripts might never give control back.
//
// `shouldStop` ends a loop, but not one long step such as a regular expression or `Atomics.wait`.
// V8 can break those off. No stack survives that, so the last syscall has to tell where it was.

import { createContext, runInContext } from "node:vm";
import { formatLocation } from "../../kernel/report/text.ts";
import {
  Machine,
  type MachineOptions,
  type Program,
  type Report,
  type SourceLocation,
} from "../../mod.ts";
import { shortenPaths } from "../cli/paths.ts";

/** Finding a call's line is slow, so only a run's first calls get theirs. */
const CALLS_LOCATED = 1000;

/** The options that differ from one test to the next. */
export type Hooks = Required<Pick<MachineOptions, "shouldStop" | "onOutput">>;

/** It can run one test after another, since it boots afresh for each. */
export class GuardedMachine {
  readonly #machine: Machine;
  readonly #context = createContext({});
  #hooks!: Hooks;
  #calls = 0;
  #lastCall: { pid: number; name: string; location?: SourceLocation } | undefined;

  constructor(options: MachineOptions) {
    this.#machine = new Machine({
      ...options,
      shouldStop: (steps) => this.#hooks.shouldStop(steps),
      onOutput: (descriptor, bytes) => this.#hooks.onOutput(descriptor, bytes),
      watcher: (event, _inspect, locate) => {
        if (event.kind !== "syscall") return;
        const location = ++this.#calls <= CALLS_LOCATED ? locate() : undefined;
        this.#lastCall = { pid: event.pid, name: event.name, location };
      },
    });
  }

  /** The report; or, if the run had to be broken off after `milliseconds`, where it stood. */
  run(program: Program, name: string, hooks: Hooks, milliseconds: number): Report | string {
    this.#hooks = hooks;
    this.#calls = 0;
    this.#lastCall = undefined;
    this.#context.run = (): Report => this.#machine.run(program, [name]);
    try {
      return runInContext("run()", this.#context, { timeout: milliseconds, displayErrors: false });
    } catch (error) {
      if ((error as { code?: string })?.code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      return `a script was stuck in one step of JavaScript, such as a regular expression,\n${this.#when()}`;
    }
  }

  #when(): string {
    if (!this.#lastCall) return "before any syscall";
    const { pid, name, location } = this.#lastCall;
    const at = location ? ` at ${formatLocation(location, shortenPaths)}` : "";
    return `after pid ${pid} called ${name}${at}`;
  }
}
