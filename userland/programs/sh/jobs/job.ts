// A job is the processes of one pipeline, which are stopped, continued and waited for together.

import {
  signalName,
  type Sys,
  type Termios,
  WEXITSTATUS,
  WIFEXITED,
  WIFSIGNALED,
  WIFSTOPPED,
  WSTOPSIG,
  WTERMSIG,
} from "kernlet";
import type { Steps } from "../../kit/utility.ts";

const SIGNAL_WORDS: Readonly<Record<string, string>> = {
  SIGHUP: "Hangup",
  SIGINT: "Interrupt",
  SIGQUIT: "Quit",
  SIGILL: "Illegal instruction",
  SIGABRT: "Aborted",
  SIGBUS: "Bus error",
  SIGFPE: "Floating point exception",
  SIGKILL: "Killed",
  SIGSEGV: "Segmentation fault",
  SIGPIPE: "Broken pipe",
  SIGALRM: "Alarm clock",
  SIGTERM: "Terminated",
  SIGSTOP: "Stopped (signal)",
  SIGTSTP: "Stopped",
  SIGTTIN: "Stopped (tty input)",
  SIGTTOU: "Stopped (tty output)",
};

/** One of a job's processes. */
export interface Process {
  readonly pid: number;
  /** The status word that `waitpid` last gave for it; none while it runs. */
  waitStatus?: number;
}

/** A job. */
export class Job {
  readonly processes: Process[] = [];
  /** The N of `%N`. A job gets one when it first stops or goes to the background. */
  number: number | undefined;
  /** Its process group, under job control. */
  group: number | undefined;
  /** The terminal's settings when it stopped. */
  settings: Partial<Termios> | undefined;
  /** The state that the user last heard of. */
  reportedState: Job["state"] = "running";

  /** @param text The command, as it was typed. */
  constructor(readonly text: string) {}

  /** It runs while any of its processes does. */
  get state(): "running" | "stopped" | "done" {
    if (this.processes.some(({ waitStatus }) => waitStatus === undefined)) return "running";
    return this.processes.some(isStopped) ? "stopped" : "done";
  }

  /** The process that speaks for the job: one that is stopped, or else the last. */
  get decider(): Process {
    return this.processes.find(isStopped) ?? this.processes.at(-1)!;
  }

  /** The signals that have killed or stopped its processes. */
  get signals(): Set<number> {
    return new Set(this.processes.map(signalOf).filter((signal) => signal !== 0));
  }

  /** What `kill` takes to reach all of it: its group, or else its living processes. */
  get targets(): number[] {
    if (this.group !== undefined) return [-this.group];
    return this.processes.filter((one) => one.waitStatus === undefined || isStopped(one))
      .map(({ pid }) => pid);
  }

  /** Sends a signal to all of it. */
  *signal(sys: Sys, signal: number): Steps {
    for (const target of this.targets) yield* sys.kill(target, signal);
  }

  /** Its state in words: "Running", "Done(1)" or "Segmentation fault". */
  describe(): string {
    if (this.state === "running") return "Running";
    const signal = signalOf(this.decider);
    if (signal) return describeSignal(signal);
    return statusOf(this.decider) === 0 ? "Done" : `Done(${statusOf(this.decider)})`;
  }
}

/** Whether a process is stopped. */
export function isStopped({ waitStatus = 0 }: Process): boolean {
  return WIFSTOPPED(waitStatus);
}

/** The signal that has killed or stopped a process, or 0. */
export function signalOf({ waitStatus = 0 }: Process): number {
  if (WIFEXITED(waitStatus)) return 0;
  return WIFSIGNALED(waitStatus) ? WTERMSIG(waitStatus) : WSTOPSIG(waitStatus);
}

/** The `$?` for a process: what it exited with, or 128 plus its signal. */
export function statusOf(process: Process): number {
  return signalOf(process) ? 128 + signalOf(process) : WEXITSTATUS(process.waitStatus ?? 0);
}

/** What a signal has done to a process, in words. */
export function describeSignal(signal: number): string {
  return SIGNAL_WORDS[signalName(signal)] ?? `Killed by ${signalName(signal)}`;
}
