// Every fork of the shell: for a pipeline in the foreground or the background, and for `$(...)`.

import { SIG_BLOCK, SIG_DFL, SIG_IGN, SIG_UNBLOCK, SIGINT, SIGQUIT, type Sys } from "kernlet";
import type { Steps } from "../kit/utility.ts";
import { systemError } from "./errors.ts";
import { readText } from "./input.ts";
import { Job } from "./jobs/job.ts";
import { ENDING_SIGNALS, GUARDED_SIGNALS, setActions } from "./jobs/signals.ts";
import { makeCurrent, refresh, waitInForeground } from "./jobs/table.ts";
import type { Shell } from "./shell.ts";
import type { Command } from "./syntax/tree.ts";

/** What one process of a job does. It returns the process's exit status. */
export type Stage = (subshell: Shell) => Steps<number>;

type Place = "foreground" | "background" | "substitution";

/** Runs a pipeline, and waits until it ends or stops. */
export function* runInForeground(shell: Shell, text: string, stages: Stage[]): Steps<number> {
  const job = new Job(text);
  const settings = shell.terminal && (yield* shell.terminal.settings());
  let status = 0;
  try {
    yield* startPipeline(shell, job, "foreground", stages);
  } finally {
    // Even if a fork has failed, the stages before it run, and have the terminal.
    if (job.processes.length > 0) status = yield* waitInForeground(shell, job, settings);
  }
  return status;
}

/** Starts a pipeline, and leaves it to run. */
export function* runInBackground(shell: Shell, text: string, stages: Stage[]): Steps<number> {
  const job = new Job(text);
  yield* refresh(shell);
  try {
    yield* startPipeline(shell, job, "background", stages);
  } finally {
    if (job.processes.length > 0) makeCurrent(shell, job);
  }
  shell.backgroundPid = job.processes.at(-1)!.pid;
  if (shell.isInteractive) yield* shell.tell(`[${job.number}] ${shell.backgroundPid}\n`);
  return 0;
}

/** What a command writes, without its last newlines. */
export function* captureOutput(shell: Shell, command: Command): Steps<string> {
  const { sys } = shell;
  const job = new Job("$(...)");
  const [reader, writer] = yield* openPipe(sys);
  let output: string;
  try {
    try {
      yield* fork(shell, job, "substitution", function* (subshell) {
        yield* sys.close(reader);
        yield* moveDescriptor(sys, writer, 1);
        return yield* shell.runLast(subshell, command);
      });
    } finally {
      yield* sys.close(writer);
    }
    output = (yield* readText(shell, reader, "all")).replaceAll("\0", "");
  } finally {
    yield* sys.close(reader);
    if (job.processes.length > 0) shell.substitutionStatus = yield* waitInForeground(shell, job);
  }
  return output.replace(/(?<!\n)\n+$/, "");
}

/** Gives an open file another descriptor in place of the one that it has. */
export function* moveDescriptor(sys: Sys, from: number, to: number): Steps {
  if (from === to) return;
  const error = (yield* sys.dup2(from, to)) < 0 && systemError(sys, `cannot redirect ${to}`);
  yield* sys.close(from);
  if (error) throw error;
}

/** Forks once for each stage. A reader sees the end only when every copy of the writer is closed. */
function* startPipeline(shell: Shell, job: Job, place: Place, stages: Stage[]): Steps {
  const { sys } = shell;
  /** The pipe ends that the shell holds: the last stage's output, then the next pipe's two. */
  const held: (number | undefined)[] = [undefined];
  try {
    for (const [index, stage] of stages.entries()) {
      if (index < stages.length - 1) held.push(...yield* openPipe(sys));
      const [input, nextInput, output] = held;
      yield* fork(shell, job, place, function* (subshell) {
        if (nextInput !== undefined) yield* sys.close(nextInput);
        if (input !== undefined) yield* moveDescriptor(sys, input, 0);
        if (output !== undefined) yield* moveDescriptor(sys, output, 1);
        return yield* stage(subshell);
      });
      held.splice(0, held.length, nextInput);
      yield* closeAll(sys, [input, output]);
    }
  } finally {
    yield* closeAll(sys, held);
  }
}

/** Adds a process to a job. */
function* fork(shell: Shell, job: Job, place: Place, stage: Stage): Steps {
  const { sys, isInteractive } = shell;
  const terminal = place === "substitution" ? undefined : shell.terminal;
  const subshell = shell.subshell();
  subshell.isTested &&= place === "foreground";
  // Until the child has its own actions, a signal for it must wait, and not be ignored.
  if (isInteractive) yield* sys.sigprocmask(SIG_BLOCK, GUARDED_SIGNALS);
  const pid = yield* sys.fork(function* () {
    try {
      if (terminal) {
        yield* sys.setpgid(0, job.group ?? 0);
        if (place === "foreground") yield* terminal.giveTo(yield* sys.getpgid(0));
      }
      if (isInteractive) {
        // Outside a job, nobody could continue the child, so Ctrl-Z stays ignored.
        yield* setActions(sys, terminal ? GUARDED_SIGNALS : ENDING_SIGNALS, SIG_DFL);
        yield* sys.sigprocmask(SIG_UNBLOCK, GUARDED_SIGNALS);
      }
      if (!terminal && place === "background") yield* keepFromKeyboard(sys);
      return yield* stage(subshell);
    } catch (thrown) {
      return yield* subshell.statusAfter(thrown);
    }
  });
  const error = pid < 0 && systemError(sys, "cannot fork");
  if (!error) {
    if (job.processes.push({ pid }) === 1) shell.jobs.push(job);
    // Parent and child both set the group, since either may run first.
    if (terminal) yield* sys.setpgid(pid, job.group ??= pid);
  }
  if (isInteractive) yield* sys.sigprocmask(SIG_UNBLOCK, GUARDED_SIGNALS);
  if (error) throw error;
}

/** Without job control a background job shares the shell's group, so it has to look away. */
function* keepFromKeyboard(sys: Sys): Steps {
  yield* setActions(sys, [SIGINT, SIGQUIT], SIG_IGN);
  const empty = yield* sys.open("/dev/null");
  if (empty < 0) throw systemError(sys, "cannot open /dev/null");
  yield* moveDescriptor(sys, empty, 0);
}

function* openPipe(sys: Sys): Steps<number[]> {
  const ends: number[] = [];
  if ((yield* sys.pipe(ends)) < 0) throw systemError(sys, "cannot make a pipe");
  return ends;
}

function* closeAll(sys: Sys, descriptors: (number | undefined)[]): Steps {
  for (const descriptor of descriptors) if (descriptor !== undefined) yield* sys.close(descriptor);
}
