// The commands that the shell runs itself, mostly because they change its own state.

import type { Steps } from "../../kit/utility.ts";
import { Exit, Jump, ShellError, systemError, Unsupported } from "../errors.ts";
import { takeFlag, takeOptions } from "../options.ts";
import type { Shell } from "../shell.ts";
import { test } from "./conditions.ts";
import { bg, fg, jobs, wait } from "./jobs.ts";
import { read } from "./read.ts";

/** It gives a status; one that makes syscalls is a generator. */
type Builtin = (shell: Shell, args: string[]) => number | Steps<number>;

/** POSIX calls these special: an error in one ends a script, and assignments before one last. */
export const SPECIAL_BUILTINS: Readonly<Record<string, Builtin>> = {
  ":": () => 0,
  break: (shell, args) => jump(shell, "break", args),
  continue: (shell, args) => jump(shell, "continue", args),
  exit,
  export: exportVariables,
  set,
  shift,
  unset,
};

/** The others. `exec` is in `simple.ts`, since its redirections last. */
export const BUILTINS: Readonly<Record<string, Builtin>> = {
  "[": bracket,
  bg,
  cd,
  fg,
  jobs,
  pwd,
  read,
  test,
  umask,
  wait,
};

/** Builtins of dash and bash. They are refused by name, unless there is such a program. */
export const MISSING_BUILTINS: readonly string[] = `
  . alias bind builtin caller chdir command compgen complete declare dirs disown enable eval fc
  getopts hash help history let local logout mapfile popd printf pushd readarray readonly return
  shopt source suspend time times trap type typeset ulimit unalias`.trim().split(/\s+/);

function exit(shell: Shell, [status]: string[]): never {
  throw new Exit(status === undefined ? shell.status : toCount(status) % 256);
}

function jump(shell: Shell, kind: Jump["kind"], [count = "1"]: string[]): number {
  const loops = Math.min(toCount(count, 1), shell.loops);
  if (loops > 0) throw new Jump(kind, loops);
  return 0;
}

function* exportVariables(shell: Shell, args: string[]): Steps<number> {
  takeFlag(args, "-p");
  if (args.length === 0) yield* printVariables(shell, "exported", "export ");
  for (const arg of args) {
    const [name, value] = arg.split(/=(.*)/s);
    shell.variables.export(name, value);
  }
  return 0;
}

function unset(shell: Shell, args: string[]): number {
  takeFlag(args, "-v");
  for (const name of args) shell.variables.replace(name, undefined);
  return 0;
}

function* set(shell: Shell, args: string[]): Steps<number> {
  if (args.length === 0) yield* printVariables(shell, "all", "");
  const sawDashes = takeOptions(shell, args);
  if (sawDashes || args.length > 0) shell.args = args;
  return 0;
}

function* printVariables(shell: Shell, which: "all" | "exported", prefix: string): Steps {
  const values = shell.variables.values(which);
  for (const name of Object.keys(values).sort()) {
    yield* shell.print(`${prefix}${name}='${values[name].replaceAll("'", `'"'"'`)}'`);
  }
}

function shift(shell: Shell, [count = "1"]: string[]): number {
  if (toCount(count) > shell.args.length) throw new ShellError("there are not that many arguments");
  shell.args = shell.args.slice(toCount(count));
  return 0;
}

function* cd(shell: Shell, args: string[]): Steps<number> {
  const { sys, variables } = shell;
  takeFlag(args, "-P");
  if (args.length > 1) throw new ShellError("too many arguments");
  const variable = args.length === 0 ? "HOME" : args[0] === "-" ? "OLDPWD" : undefined;
  const folder = variable ? variables.get(variable) : args[0];
  if (folder === undefined) throw new ShellError(`${variable} is not set`);
  if ((yield* sys.chdir(folder || ".")) < 0) throw systemError(sys, folder);
  const path = yield* sys.getcwd();
  variables.export("OLDPWD", variables.get("PWD"));
  variables.export("PWD", path === -1 ? folder : path);
  if (variable === "OLDPWD") yield* shell.print(folder);
  return 0;
}

function* pwd(shell: Shell, args: string[]): Steps<number> {
  takeFlag(args, "-P");
  const path = yield* shell.sys.getcwd();
  if (path === -1) throw systemError(shell.sys, "getcwd");
  yield* shell.print(path);
  return 0;
}

function* umask(shell: Shell, [mask]: string[]): Steps<number> {
  if (mask !== undefined && !/^[0-7]{1,4}$/.test(mask)) {
    throw new Unsupported(`${mask}, which is not an octal mask, is`);
  }
  const old = yield* shell.sys.umask(parseInt(mask ?? "0", 8));
  if (mask === undefined) {
    yield* shell.sys.umask(old);
    yield* shell.print(old.toString(8).padStart(4, "0"));
  }
  return 0;
}

function bracket(shell: Shell, args: string[]): Steps<number> {
  if (args.pop() !== "]") throw new ShellError("missing ]");
  return test(shell, args);
}

function toCount(text: string, least: number = 0): number {
  if (/^\d{1,10}$/.test(text) && Number(text) >= least) return Number(text);
  throw new ShellError(`${text}: bad number`);
}
