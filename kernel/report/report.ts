// What a run leaves behind for its caller. All of it is plain data, ready for JSON.

import { SIGABRT } from "../../abi/signals.ts";
import type { Access } from "../../mm/mmu.ts";
import type { SourceLocation, StackFrame } from "../traps/context.ts";
import type { Statistics } from "./statistics.ts";

/** A report keeps this many deaths, and the first process's in any case. */
export const MAX_DEATHS = 1000;

/** A report keeps this many failed calls of each kind. */
export const MAX_NOTES = 100;

/** What a thread that could run is said to wait for. */
export const NEXT_TURN = "its next turn";

/** The result of running a program. */
export interface Report {
  /** How the first process ended, or why the run stopped before every process had. */
  outcome: "exited" | "killed" | "deadlock" | "step-limit" | "interrupted";
  /** As a shell gives it: the exit status, 128+N for signal N, 124 for an unfinished run, 130 for an interrupted one. */
  status: number;
  /** The programs that were started alongside the first. Absent if none was. */
  companions?: Companion[];
  /** What was written to descriptor 1. Empty when `onOutput` took it. */
  stdout: string;
  /** The same for descriptor 2. */
  stderr: string;
  /** The syscalls and accesses made. */
  steps: number;
  /** What memory and the scheduler did. */
  statistics: Statistics;
  /**
   * Under the `optimal` policy, how many evictions were picked without a true knowledge of the
   * future, as when a program does otherwise once it has seen its own paging. Absent if none.
   */
  guessedEvictions?: number;
  /** The processes that a signal ended, in order; the first 1,000 of them. */
  deaths: Death[];
  /** The processes that had not ended when the run stopped. */
  blocked: BlockedProcess[];
  /** The IPC objects that still existed. */
  leftovers: Leftover[];
  /** The calls that gave `ENOSYS`, but for those that a C library only tries. Absent if none. */
  unsupportedCalls?: string[];
  /** Those calls and the flags that kernlet lacks, with where each was first used. Absent if none. */
  missingFeatures?: MissingFeature[];
  /** The shared libraries that a loader said it could not find. Absent if none. */
  missingLibraries?: string[];
  /** The programs that `execve` could not start. Absent if none. */
  failedExecs?: FailedPath[];
  /** The names that could not be made because the first working folder is root's. Absent if none. */
  refusedFiles?: FailedPath[];
  /** The files that a program looked for in its working folder, or gave to `ftok`, in vain. Absent if none. */
  missingFiles?: FailedPath[];
  /** The stores past the size of shared memory: the first of each line, for 100 lines. Absent if none. */
  overruns?: Overrun[];
  /** The writes that an injected fault failed or cut short, and whose process exited with 0 without another try. Absent if none. */
  lostWrites?: LostWrite[];
  /** The injection rules that had no effect, as text. Absent when there were no rules. */
  unfiredRules?: string[];
}

/** What a kernel knows of that. It has statistics if it was built with their module. */
export type KernelReport =
  & Omit<Report, "stdout" | "stderr" | "statistics">
  & Partial<Pick<Report, "statistics">>;

/** The part of a report that is explained. */
export type Explainable = Omit<Report, "statistics">;

/** A program that was started alongside the first. */
export interface Companion {
  /** Its process. */
  pid: number;
  /** Its name. */
  program: string;
  /** As a shell gives it: the exit status, or 128+N for signal N. Absent if it had not ended. */
  status?: number;
}

/** A process that a signal ended. */
export interface Death {
  /** The process. */
  pid: number;
  /** The name of its program. */
  program: string;
  /** The signal. */
  signal: number;
  /** Where the signal came from. */
  cause: "signal" | "fault" | "out-of-memory" | "swap-error" | "exception";
  /** Where the program stood, if it had started. */
  location?: SourceLocation;
  /** The access, for "fault", "out-of-memory" and "swap-error". */
  fault?: FaultReport;
  /** The message and the script's own stack, for "exception". */
  stack?: string;
  /** In a binary, the calls that it was inside of, the innermost first. */
  callStack?: StackFrame[];
  /** In a binary, the output that died with it. */
  unflushed?: UnflushedOutput;
}

/** What a binary had printed for the console, and its C library still held in `stdout`'s buffer. */
export interface UnflushedOutput {
  /** How many bytes. */
  size: number;
  /** The last 1,024 of them. */
  text: string;
  /** What the console was. For a terminal, the library writes each line as it ends. */
  console: "stream" | "terminal";
}

/** Whether a process died of its own doing: a fault, an exception or an abort. */
export function isCrash({ cause, signal }: Death): boolean {
  return cause === "fault" || signal === SIGABRT;
}

/** An access that could not be made. */
export interface FaultReport {
  /** The exact address. */
  address: number;
  /** What was tried. */
  access: Access;
  /** The `si_code`, such as `SEGV_MAPERR`; 0 when RAM ran out. */
  code: number;
  /** What is mapped there. The protection reads as in `/proc/PID/maps`. */
  mapping?: { start: number; end: number; protection: string; name: string };
  /** Why, in words. */
  reason: string;
}

/** A call whose failure may explain a later one. */
export interface FailedCall {
  /** The syscall. */
  call: string;
  /** What the call gave. */
  errno: number;
  /** Why, where the other fields do not say it all. */
  reason?: string;
  /** In a binary, the library function that the program had called. */
  function?: string;
  /** Where the program stood. */
  location?: SourceLocation;
  /** Whether anything was written to standard error afterwards. */
  errorFollowed: boolean;
}

/** Something that Linux has and this machine lacks, which a program asked for. */
export interface MissingFeature extends FailedCall {
  /** The flag or command, such as `MAP_HUGETLB`. Absent if the whole call is missing. */
  feature?: string;
}

/** A call that could not use a path. */
export interface FailedPath extends FailedCall {
  /** The path as the program gave it; or only the name, if a search found it in no folder. */
  path: string;
}

/** A store past the size of shared memory. It succeeded, since it was inside the last page. */
export interface Overrun {
  /** The thread that made it. */
  pid: number;
  /** The memory's name, such as `segment 0`. */
  memory: string;
  /** The memory's size. */
  size: number;
  /** Where in the memory the store started. */
  offset: number;
  /** How many bytes it stored. */
  length: number;
  /** The library function or the syscall that made it, if one did. */
  function?: string;
  /** Where the program stood. */
  location?: SourceLocation;
}

/** A write whose bytes did not all arrive. */
export interface LostWrite {
  /** The syscall. `fsync` and `close` report the failure of an earlier write. */
  call: string;
  /** The file's path, or another name for it. */
  file: string;
  /** What the call gave, if it failed. */
  errno?: number;
  /** How many bytes it wrote, if it was short. */
  written?: number;
  /** Where the program stood. */
  location?: SourceLocation;
}

/** A process that had not ended. */
export interface BlockedProcess {
  /** The process. */
  pid: number;
  /** What it was waiting for, in words. */
  waitsFor: string;
  /** Where the program stood, if it had started. */
  location?: SourceLocation;
  /** In a binary, the output that it still held. Only a process's oldest thread has this. */
  unflushed?: UnflushedOutput;
}

/** An IPC object that nobody removed. */
export interface Leftover {
  /** What it is. */
  kind:
    | "segment"
    | "semaphore set"
    | "queue"
    | "POSIX shared memory"
    | "named semaphore"
    | "POSIX queue";
  /** Its id. That of a POSIX object is its inode's number. */
  id: number;
  /** Its key; 0 for a POSIX object. */
  key: number;
  /** A POSIX object's name, with its slash. */
  name?: string;
  /** Its size, mode and maker, in words. */
  description: string;
}
