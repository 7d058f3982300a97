// What an experiment is made on.

import { UsageError } from "../kernel/usage_error.ts";
import { defaultArgv, type MachineOptions, type Program } from "../machine/options.ts";
import { Runner } from "../machine/runner.ts";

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
  if (typeof options.stdin === "function") {
    throw new UsageError("a search reads its input many times: give stdin as text or bytes");
  }
  const { maxSteps = DEFAULT_MAX_STEPS } = options;
  return subjectOf(program, {
    ...options,
    maxSteps,
    onEvent: undefined,
    watcher: undefined,
    onOutput: undefined,
  });
}
