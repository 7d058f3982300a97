// What an experiment is made on.

import { defaultArgv, type MachineOptions, type Program } from "../machine/options.ts";
import { Runner } from "../machine/runner.ts";
import { inputForEveryRun, readToEnd } from "./search_input.ts";

/** A search has to end, so its runs always have a step limit. */
const DEFAULT_MAX_STEPS = 1_000_000;

/** A machine's options, and the arguments of the program that it runs. */
export interface RunOptions extends MachineOptions {
  /** The program's name, then its arguments. */
  argv?: readonly string[];
}

/** A program with the machine that runs it. */
export interface Subject {
  readonly runner: Runner;
  readonly program: Program;
  readonly argv: readonly string[];
}

/** A subject for one run. */
export function subjectOf(program: Program, options: RunOptions): Subject {
  return { runner: new Runner(options), program, argv: options.argv ?? defaultArgv(program) };
}

/** A subject for many runs, which nobody watches. */
export function searchSubject(program: Program, options: RunOptions): Subject {
  const { maxSteps = DEFAULT_MAX_STEPS, stdin } = options;
  return subjectOf(program, {
    ...options,
    maxSteps,
    stdin: typeof stdin !== "function" || "fromStart" in stdin
      ? stdin
      : inputForEveryRun(() => readToEnd(stdin)),
    onEvent: undefined,
    watcher: undefined,
    onOutput: undefined,
  });
}
