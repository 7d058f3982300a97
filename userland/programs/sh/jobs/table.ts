// The table of jobs: waiting for them, telling the user of them, and finding one by its `%` name.

import {
  EINTR,
  SIGCONT,
  SIGHUP,
  SIGINT,
  SIGPIPE,
  type Termios,
  WCONTINUED,
  WIFCONTINUED,
  WNOHANG,
  WUNTRACED,
} from "kernlet";
import type { Steps } from "../../kit/utility.ts";
import { Interrupt, ShellError, systemError } from "../errors.ts";
import type { Shell } from "../shell.ts";
import { describeSignal, type Job, signalOf, statusOf } from "./job.ts";

/** How many finished jobs are kept for a later `wait`. */
const MAX_FINISHED = 1024;

/** Waits until a child ends, stops or continues, and notes it. Says whether one did. */
export function* collect(shell: Shell, options: number = 0): Steps<boolean> {
  const result = { status: 0 };
  if (shell.terminal) options |= WUNTRACED | WCONTINUED;
  const pid = yield* shell.sys.waitpid(-1, result, options);
  if (pid < 0 && shell.sys.errno !== EINTR && !(options & WNOHANG)) {
    throw systemError(shell.sys, "cannot wait");
  }
  const process = shell.jobs.flatMap((job) => job.processes).findLast((one) => one.pid === pid);
  if (process) process.waitStatus = WIFCONTINUED(result.status) ? undefined : result.status;
  return pid > 0;
}

/** Notes what has become of the jobs, without waiting. */
export function* refresh(shell: Shell): Steps {
  while (shell.jobs.length > 0 && (yield* collect(shell, WNOHANG)));
  const finished = shell.jobs.filter(({ state }) => state === "done");
  for (const job of finished.slice(0, -MAX_FINISHED)) forget(shell, job);
}

function forget(shell: Shell, job: Job): void {
  shell.jobs = shell.jobs.filter((other) => other !== job);
}

/** Makes a job the current one, with a number. */
export function makeCurrent(shell: Shell, job: Job): void {
  job.number ??= 1 + shell.jobs.reduce((highest, { number = 0 }) => Math.max(highest, number), 0);
  forget(shell, job);
  shell.jobs.push(job);
}

/**
 * Waits until a job ends or stops, and takes the terminal back. `settings` are the terminal's from
 * before the job: one that exits has chosen how to leave them, but one that a signal hits has not.
 */
export function* waitInForeground(
  shell: Shell,
  job: Job,
  settings?: Partial<Termios>,
): Steps<number> {
  const { terminal } = shell;
  while (job.state === "running") yield* collect(shell);
  if (terminal) yield* terminal.take();
  if (terminal && job.signals.size > 0) {
    job.settings = yield* terminal.settings();
    yield* terminal.restore(settings);
  }
  if (job.state === "stopped") {
    makeCurrent(shell, job);
    yield* shell.tell(`\n${report(shell, job)}\n`);
    // A loop that went on would keep the prompt from the user, who has just asked for it.
    if (shell.loops > 0) throw new Interrupt(signalOf(job.decider));
    return statusOf(job.decider);
  }
  yield* finish(shell, job);
  // Ctrl-C went to the job alone, but it is meant for the whole command line.
  if (terminal && job.signals.has(SIGINT)) throw new Interrupt(SIGINT);
  return statusOf(job.decider);
}

/** Forgets a job that has been waited for, and says so if a signal killed it unexpectedly. */
export function* finish(shell: Shell, job: Job): Steps {
  forget(shell, job);
  for (const signal of job.signals) {
    if (signal !== SIGINT && signal !== SIGPIPE) yield* shell.tell(`${describeSignal(signal)}\n`);
  }
}

/** A job's line, as `jobs` shows it. The user has now heard of its state. */
export function report(shell: Shell, job: Job): string {
  job.reportedState = job.state;
  const mark = job === shell.jobs.at(-1) ? "+" : job === shell.jobs.at(-2) ? "-" : " ";
  return `[${job.number}] ${mark} ${job.describe().padEnd(20)} ${job.text}`;
}

/** Tells of the jobs that have ended or stopped since the last prompt. */
export function* notify(shell: Shell): Steps {
  yield* refresh(shell);
  for (const job of shell.jobs) {
    if (job.state === "running") job.reportedState = "running";
    if (job.state !== job.reportedState) yield* shell.tell(`${report(shell, job)}\n`);
  }
  shell.jobs = shell.jobs.filter(({ state }) => state !== "done");
}

/** The job that `%2`, `%%`, `%+`, `%-` or `%start-of-command` names. The `%` may be left out. */
export function findJob(shell: Shell, name: string = "%%"): Job {
  const jobs = shell.jobs.filter(({ number }) => number !== undefined);
  const key = name.replace(/^%/, "");
  const job = /^[%+-]?$/.test(key)
    ? jobs.at(key === "-" ? -2 : -1)
    : jobs.findLast(({ number, text }) =>
      /^\d+$/.test(key) ? number === +key : text.startsWith(key)
    );
  if (!job) throw new ShellError(`${name}: no such job`);
  return job;
}

/** Tells the jobs that the shell is going. A stopped one must be continued to hear of it. */
export function* hangUp(shell: Shell): Steps {
  for (const job of shell.jobs.filter(({ state }) => state !== "done")) {
    yield* job.signal(shell.sys, SIGHUP);
    yield* job.signal(shell.sys, SIGCONT);
  }
}
