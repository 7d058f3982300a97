// The shell, /bin/sh. It reads a command, runs it, and reads the next. Read on in this order:
//
//   input.ts, syntax/       from text to tokens, and from tokens to a tree
//   run.ts, simple.ts       run the tree, with the state that is in shell.ts
//   subshell.ts             fork and pipe
//   redirect.ts             open and dup2
//   program.ts              execve
//   words/                  from words to arguments: `$`, field splitting and globs
//   jobs/                   waitpid, process groups and the terminal
//   builtins/               cd and the rest

import { SIG_DFL, SIGCHLD, type Sys } from "kernlet";
import type { Steps } from "../kit/utility.ts";
import { Exit, ShellError, systemError } from "./errors.ts";
import { asScript, fromStandardInput, fromText, readText, type Source } from "./input.ts";
import { guardAgainstSignals } from "./jobs/signals.ts";
import { hangUp, notify } from "./jobs/table.ts";
import { Terminal } from "./jobs/terminal.ts";
import { takeOptions } from "./options.ts";
import { DEFAULT_PATH } from "./program.ts";
import { run, runLast } from "./run.ts";
import { Shell } from "./shell.ts";
import { isName } from "./syntax/tree.ts";
import { DEFAULT_IFS } from "./words/fields.ts";

/** `sh [-efiux] [-c COMMAND [NAME] | FILE | -s] [ARGUMENT...]` */
export default function* (sys: Sys): Steps<number> {
  const shell = new Shell(sys, runLast);
  try {
    // If its parent ignores SIGCHLD, the shell would never learn its children's statuses.
    yield* sys.sigaction(SIGCHLD, { handler: SIG_DFL });
    yield* setUpVariables(shell);
    const source = yield* chooseSource(shell);
    if (shell.options.includes("i")) return yield* interact(shell, source);
    while (yield* runNext(shell, source));
    return shell.status;
  } catch (thrown) {
    return yield* shell.statusAfter(thrown);
  }
}

function* setUpVariables(shell: Shell): Steps {
  const { sys, variables } = shell;
  shell.pid = yield* sys.getpid();
  variables.set("PATH", DEFAULT_PATH);
  variables.set("PS1", (yield* sys.geteuid()) === 0 ? "# " : "$ ");
  variables.set("PS2", "> ");
  for (const [name, value] of Object.entries(sys.env)) {
    if (isName(name)) variables.export(name, value);
  }
  variables.set("IFS", DEFAULT_IFS);
  variables.set("PPID", String(yield* sys.getppid()));
  const folder = yield* sys.getcwd();
  if (folder !== -1) variables.export("PWD", folder);
}

/** Reads the shell's own arguments. */
function* chooseSource(shell: Shell): Steps<Source> {
  const { sys } = shell;
  const [name, ...args] = sys.argv;
  takeOptions(shell, args, "cis");
  shell.name = name;
  shell.args = args;
  if (shell.options.includes("c")) {
    const text = args.shift();
    if (text === undefined) throw new ShellError("-c needs a command");
    shell.name = args.shift() ?? name;
    return fromText(shell, text);
  }
  if (args.length > 0 && !shell.options.includes("s")) {
    shell.name = args.shift()!;
    shell.script = { path: shell.name, text: yield* readScript(shell, shell.name) };
    return fromText(shell, shell.script.text);
  }
  if ((yield* sys.isatty(0)) && (yield* sys.isatty(2))) takeOptions(shell, ["-i"], "i");
  return fromStandardInput(shell);
}

function* readScript(shell: Shell, path: string): Steps<string> {
  const descriptor = yield* shell.sys.open(path);
  if (descriptor < 0) throw systemError(shell.sys, `cannot open ${path}`);
  const text = yield* readText(shell, descriptor, "all");
  yield* shell.sys.close(descriptor);
  return asScript(text);
}

/** Runs one more line, and says whether there was one. */
function* runNext(shell: Shell, source: Source): Steps<boolean> {
  const command = yield* source();
  shell.isInterrupted = false;
  const isBlank = command?.kind === "list" && command.commands.length === 0;
  if (command && !isBlank) yield* run(shell, command);
  return command !== undefined;
}

/** With a person at the keys, an error or Ctrl-C ends only the line. */
function* interact(shell: Shell, source: Source): Steps<number> {
  shell.isInteractive = true;
  const terminal = shell.terminal = yield* Terminal.open(shell.sys);
  yield* guardAgainstSignals(shell);
  if (terminal) yield* terminal.take();
  for (let goesOn = true; goesOn;) {
    try {
      shell.isInterrupted = false;
      yield* notify(shell);
      goesOn = yield* runNext(shell, source);
    } catch (thrown) {
      shell.status = yield* shell.statusAfter(thrown);
      goesOn = !(thrown instanceof Exit);
    }
  }
  // A machine runs until its last process has ended, so no job may be left behind.
  yield* hangUp(shell);
  if (terminal) yield* terminal.release();
  return shell.status;
}
