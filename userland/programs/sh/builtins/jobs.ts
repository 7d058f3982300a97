// The builtins that act on jobs.

import { SIGCONT } from "kernlet";
import type { Steps } from "../../kit/utility.ts";
import { ShellError } from "../errors.ts";
import { isStopped, type Job, statusOf } from "../jobs/job.ts";
import {
  collect,
  findJob,
  finish,
  makeCurrent,
  refresh,
  report,
  waitInForeground,
} from "../jobs/table.ts";
import { takeFlag } from "../options.ts";
import type { Shell } from "../shell.ts";

/** Lists jobs, or with `-p` their first processes. */
export function* jobs(shell: Shell, names: string[]): Steps<number> {
  const onlyPids = takeFlag(names, "-p");
  yield* refresh(shell);
  const listed = names.length > 0
    ? names.map((name) => findJob(shell, name))
    : shell.jobs.toSorted((a, b) => a.number! - b.number!);
  for (const job of listed) {
    yield* shell.print(onlyPids ? String(job.processes[0].pid) : report(shell, job));
  }
  shell.jobs = shell.jobs.filter(({ reportedState }) => reportedState !== "done");
  return 0;
}

/** Continues a job in the foreground. */
export function* fg(shell: Shell, [name]: string[]): Steps<number> {
  const { terminal } = shell;
  if (!terminal) throw new ShellError("there is no job control without a terminal");
  const job = findJob(shell, name);
  yield* shell.print(job.text);
  const settings = yield* terminal.settings();
  yield* terminal.restore(job.settings);
  yield* terminal.giveTo(job.group!);
  yield* resume(shell, job);
  return yield* waitInForeground(shell, job, settings);
}

/** Continues jobs in the background. */
export function* bg(shell: Shell, names: string[]): Steps<number> {
  if (!shell.terminal) throw new ShellError("there is no job control without a terminal");
  for (const name of names.length > 0 ? names : ["%%"]) {
    const job = findJob(shell, name);
    makeCurrent(shell, job);
    yield* shell.print(`[${job.number}] ${job.text}`);
    yield* resume(shell, job);
  }
  return 0;
}

function* resume(shell: Shell, job: Job): Steps {
  for (const process of job.processes.filter(isStopped)) process.waitStatus = undefined;
  job.reportedState = "running";
  yield* job.signal(shell.sys, SIGCONT);
}

/** Waits for each `%job` or pid, and gives the last one's status. With none, it waits for all. */
export function* wait(shell: Shell, names: string[]): Steps<number> {
  takeFlag(names);
  let status = 0;
  for (const job of names.length === 0 ? shell.jobs : []) yield* waitFor(shell, job);
  for (const name of names) {
    if (!/^(%|\d+$)/.test(name)) throw new ShellError(`${name} is neither a pid nor a job`);
    const job = name.startsWith("%")
      ? findJob(shell, name)
      : shell.jobs.findLast(({ processes }) => processes.some(({ pid }) => pid === Number(name)));
    status = job ? yield* waitFor(shell, job) : 127;
  }
  return status;
}

function* waitFor(shell: Shell, job: Job): Steps<number> {
  while (job.state === "running") {
    shell.checkInterrupt();
    yield* collect(shell);
  }
  if (job.state === "done") yield* finish(shell, job);
  return statusOf(job.decider);
}

/** `kill` is a program, and knows no jobs. This gives its arguments with numbers for `%` names. */
export function translateJobNames(shell: Shell, argv: string[]): string[] {
  if (!argv.some((arg) => arg.startsWith("%"))) return argv;
  const firstOperand = argv[1] === "-s" ? 3 : /^-[^-]/.test(argv[1]) ? 2 : 1;
  const operands = argv.slice(firstOperand).filter((arg) => arg !== "--").flatMap((arg) => {
    if (!arg.startsWith("%")) return arg;
    const job = findJob(shell, arg);
    if (job.state === "done") throw new ShellError(`${arg}: the job has ended`);
    return job.targets.map(String);
  });
  // A group is a negative number, which must not be taken for a signal.
  return [...argv.slice(0, firstOperand), "--", ...operands];
}

/** A stopped job cannot act on the `SIGTERM` of a plain `kill %1` until it is continued. */
export function* resumeKilledJobs(shell: Shell, args: string[]): Steps {
  if (!shell.terminal || !args.every((arg) => arg.startsWith("%"))) return;
  for (const job of args.map((name) => findJob(shell, name))) {
    if (job.state === "stopped") yield* resume(shell, job);
  }
}
