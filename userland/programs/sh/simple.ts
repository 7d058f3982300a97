// Runs a simple command: assignments, then a builtin or a program, with redirections.

import { SIG_DFL, SIGPIPE } from "kernlet";
import type { Steps } from "../kit/utility.ts";
import { resumeKilledJobs, translateJobNames } from "./builtins/jobs.ts";
import { BUILTINS, MISSING_BUILTINS, SPECIAL_BUILTINS } from "./builtins/mod.ts";
import { Exit, ShellError, Unsupported } from "./errors.ts";
import { GUARDED_SIGNALS, setActions } from "./jobs/signals.ts";
import { execute, findProgram } from "./program.ts";
import { expandTargets, redirect, withRedirections } from "./redirect.ts";
import type { Shell } from "./shell.ts";
import { runInForeground, type Stage } from "./subshell.ts";
import { asAssignment, type Redirection, type SimpleCommand, type Word } from "./syntax/tree.ts";
import type { Variable } from "./variables.ts";
import { expandText, expandWords } from "./words/expand.ts";

/** `isLast` means that this process has nothing more to do, so that a program needs no fork. */
export function* runSimple(shell: Shell, command: SimpleCommand, isLast: boolean): Steps<number> {
  const { variables } = shell;
  shell.offset = command.offset;
  shell.substitutionStatus = 0;
  const argv = yield* expandArguments(shell, command.words);
  const redirections = yield* expandTargets(shell, command.redirections);
  const [name] = argv;
  // In `x=1 program`, x is for the program alone.
  const isTemporary = name === "exec" ? argv.length > 1 : argv.length > 0 && !isSpecial(name);
  const hidden: [string, Variable | undefined][] = [];
  try {
    const trace = [];
    for (const { name, value: word } of command.assignments) {
      const value = yield* expandText(shell, word);
      if (isTemporary) hidden.unshift([name, variables.replace(name, { value, isExported: true })]);
      else variables.set(name, value);
      trace.push(`${name}=${value}`);
    }
    if (shell.options.includes("x")) yield* shell.tell(`+ ${trace.concat(argv).join(" ")}\n`);
    if (name === "exec") return yield* exec(shell, argv.slice(1), redirections);
    if (name === undefined || isSpecial(name) || Object.hasOwn(BUILTINS, name)) {
      const status = yield* withRedirections(shell, redirections, () => runBuiltin(shell, argv));
      if (status === undefined && isSpecial(name) && !shell.isInteractive) throw new Exit(2);
      return status ?? 2;
    }
    return yield* runProgram(shell, command.text, argv, redirections, isLast);
  } finally {
    for (const [name, variable] of hidden) variables.replace(name, variable);
  }
}

/** As in an assignment, the value in `export x=$y` is neither split nor globbed. */
function expandArguments(shell: Shell, words: Word[]): Steps<string[]> {
  const first = words[0]?.[0];
  const isExport = first?.kind === "text" && first.text === "export";
  return expandWords(shell, words, (word) => isExport && asAssignment(word) !== undefined);
}

function isSpecial(name: string): boolean {
  return Object.hasOwn(SPECIAL_BUILTINS, name);
}

function* runBuiltin(shell: Shell, [name, ...args]: string[]): Steps<number> {
  if (name === undefined) return shell.substitutionStatus;
  try {
    const result = (SPECIAL_BUILTINS[name] ?? BUILTINS[name])(shell, args);
    return typeof result === "number" ? result : yield* result;
  } catch (thrown) {
    if (!(thrown instanceof ShellError)) throw thrown;
    thrown.message = `${name}: ${thrown.message}`;
    if (isSpecial(name) || thrown instanceof Unsupported) throw thrown;
    return yield* shell.statusAfter(thrown);
  }
}

function* runProgram(
  shell: Shell,
  text: string,
  argv: string[],
  redirections: Redirection<string>[],
  isLast: boolean,
): Steps<number> {
  const [name, ...args] = argv;
  if (MISSING_BUILTINS.includes(name) && !(yield* findProgram(shell, name))) {
    throw new Unsupported(`the builtin ${name} is`);
  }
  const stage: Stage = function* (subshell) {
    yield* redirect(shell.sys, redirections);
    return yield* execute(subshell, name === "kill" ? translateJobNames(shell, argv) : argv);
  };
  const status = yield* isLast ? stage(shell) : runInForeground(shell, text, [stage]);
  if (name === "kill" && status === 0) yield* resumeKilledJobs(shell, args);
  // Elsewhere echo is built in, and scripts count on its SIGPIPE to end a loop that nobody reads.
  if (name === "echo" && status === 128 + SIGPIPE && !shell.isInteractive) throw new Exit(status);
  return status;
}

/** `exec` redirects the shell itself for good, and replaces it if a program is named. */
function* exec(shell: Shell, argv: string[], redirections: Redirection<string>[]): Steps<number> {
  if (argv[0]?.startsWith("-")) throw new Unsupported(`exec: ${argv[0]} is`);
  yield* redirect(shell.sys, redirections);
  if (argv.length === 0) return 0;
  if (shell.terminal) yield* shell.terminal.release();
  if (shell.isInteractive) yield* setActions(shell.sys, GUARDED_SIGNALS, SIG_DFL);
  throw new Exit(yield* execute(shell, argv));
}
