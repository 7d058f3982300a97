// Walks a command's tree, and runs it.

import type { Steps } from "../kit/utility.ts";
import { Exit, Jump } from "./errors.ts";
import { expandTargets, withRedirections } from "./redirect.ts";
import type { Shell } from "./shell.ts";
import { runSimple } from "./simple.ts";
import { runInBackground, runInForeground, type Stage } from "./subshell.ts";
import type { Command } from "./syntax/tree.ts";
import { expandPattern, expandText, expandWords } from "./words/expand.ts";
import { matches } from "./words/pattern.ts";

type Of<Kind extends Command["kind"]> = Command & { kind: Kind };

/** Runs a command, and gives its status, which is also left in `$?`. */
export function* run(shell: Shell, command: Command): Steps<number> {
  shell.checkInterrupt();
  return shell.status = yield* evaluate(shell, command);
}

/** Runs all that a subshell has to do. It needs no other fork, so `$!` is the program itself. */
export function runLast(subshell: Shell, command: Command): Steps<number> {
  if (command.kind === "subshell") return runLast(subshell, command.body);
  return command.kind === "simple" ? runSimple(subshell, command, true) : run(subshell, command);
}

function* evaluate(shell: Shell, command: Command): Steps<number> {
  switch (command.kind) {
    case "simple":
      return checked(shell, yield* runSimple(shell, command, false));
    case "pipeline":
    case "subshell":
      return checked(shell, yield* runInForeground(shell, command.text, stagesOf(command)));
    case "background":
      return yield* runInBackground(shell, command.text, stagesOf(command.body));
    case "redirected": {
      const redirections = yield* expandTargets(shell, command.redirections);
      const status = yield* withRedirections(shell, redirections, () => run(shell, command.body));
      return status ?? checked(shell, 2);
    }
    case "not":
      return (yield* succeeds(shell, command.body)) ? 1 : 0;
    case "list":
      for (const item of command.commands) yield* run(shell, item);
      return command.commands.length > 0 ? shell.status : 0;
    case "and-or":
      return yield* runAndOr(shell, command);
    case "if":
      for (const { condition, body } of command.branches) {
        if (yield* succeeds(shell, condition)) return yield* run(shell, body);
      }
      return command.otherwise ? yield* run(shell, command.otherwise) : 0;
    case "while":
    case "until":
      return yield* loop(shell, command.body, function* () {
        return (yield* succeeds(shell, command.condition)) === (command.kind === "while");
      });
    case "for":
      return yield* runFor(shell, command);
    case "case":
      return yield* runCase(shell, command);
  }
}

function stagesOf(command: Command): Stage[] {
  const commands = command.kind === "pipeline" ? command.commands : [command];
  return commands.map((stage) => (subshell) => runLast(subshell, stage));
}

/** Under `set -e`, a failure that nothing tests ends the shell. */
function checked(shell: Shell, status: number): number {
  if (status !== 0 && shell.options.includes("e") && !shell.isTested) throw new Exit(status);
  return status;
}

/** Runs a command as a condition. */
function* succeeds(shell: Shell, command: Command): Steps<boolean> {
  const { isTested } = shell;
  shell.isTested = true;
  try {
    return (yield* run(shell, command)) === 0;
  } finally {
    shell.isTested = isTested;
  }
}

function* runAndOr(shell: Shell, { first, rest }: Of<"and-or">): Steps<number> {
  yield* succeeds(shell, first);
  for (const [index, { operator, command }] of rest.entries()) {
    if ((shell.status === 0) !== (operator === "&&")) continue;
    yield* index < rest.length - 1 ? succeeds(shell, command) : run(shell, command);
  }
  return shell.status;
}

function* runFor(shell: Shell, { name, words, body }: Of<"for">): Steps<number> {
  const values = (yield* expandWords(shell, words)).values();
  return yield* loop(shell, body, function* () {
    const { done, value } = values.next();
    if (!done) shell.variables.set(name, value);
    return !done;
  });
}

/** Runs a body for as long as `again` says so. */
function* loop(shell: Shell, body: Command, again: () => Steps<boolean>): Steps<number> {
  for (let status = 0;;) {
    // Builtins may make no syscall, and only in one can a signal or the step limit reach a script.
    yield* shell.sys.sched_yield();
    shell.loops++;
    try {
      if (!(yield* again())) return status;
      status = yield* run(shell, body);
    } catch (thrown) {
      if (!(thrown instanceof Jump) || --thrown.loops > 0) throw thrown;
      if (thrown.kind === "break") return 0;
      status = shell.status = 0;
    } finally {
      shell.loops--;
    }
  }
}

function* runCase(shell: Shell, { subject, branches }: Of<"case">): Steps<number> {
  const text = yield* expandText(shell, subject);
  for (const { patterns, body } of branches) {
    for (const pattern of patterns) {
      if (matches(yield* expandPattern(shell, pattern), text)) return yield* run(shell, body);
    }
  }
  return 0;
}
