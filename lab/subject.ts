// What an experiment is made on.

import { UsageError } from "../kernel/usage_error.ts";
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
  if (options.replace === "optimal") {
    throw new UsageError(
      "the optimal policy must see a run beforehand, and each run of a search is new; use lru",
    );
  }
  return subjectOf(program, {
    ...options,
    maxSteps,
    stdin: repeatableInput(stdin),
    onEvent: undefined,
    watcher: undefined,
    onOutput: undefined,
  });
}

/** A `stdin` that gives every run the same bytes. */
export function repeatableInput(stdin: MachineOptions["stdin"]): MachineOptions["stdin"] {
  return typeof stdin !== "function" || "fromStart" in stdin
    ? stdin
    : inputForEveryRun(() => readToEnd(stdin));
}
