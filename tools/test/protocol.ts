// What `kernlet test` and its worker processes say to each other.
//
// A worker reads the names of tests from its standard input, one JSON string a line. It answers on
// its output streams, which a script can write to as well; so each message follows a random mark.

import type { Binaries } from "../cli/bin_programs.ts";
import type { MachineFlags } from "../cli/machine_flags.ts";

/** What all the tests of a suite share. A worker reads it from `PLAN_FILE`. */
export interface Plan {
  readonly flags: MachineFlags;
  /** Those of `--bin` and `--with`, which are built only once. */
  readonly binaries: Binaries;
  /** The seconds that each stage of a test may take. */
  readonly timeout: number;
  /** What comes before each message. */
  readonly mark: string;
  readonly commandPid: number;
}

/** In the suite's scratch folder, which is a worker's one argument. */
export const PLAN_FILE = "plan";
/** Made there to stop the tests that are running. A busy worker could not hear a signal. */
export const STOP_FILE = "stop";

/** The milliseconds that a machine gets to stop by itself, before its JavaScript is broken off. */
export const STOP_GRACE = 2000;

/** How one program did. */
export interface TestResult {
  readonly name: string;
  /** "unfinished" is for what Ctrl-C stopped, or kept from starting. */
  readonly verdict: "pass" | "fail" | "skip" | "unfinished";
  /** Why, in a few words: "status 1", "deadlock". */
  readonly reason: string;
  /** For a failure: its output, and then kernlet's explanations. */
  readonly log: string;
  /** What went wrong without deciding the verdict. Each is a paragraph. */
  readonly warnings: readonly string[];
  /** Whether the fault was the kernel's own. */
  readonly brokeKernel?: boolean;
}

/** What a test is busy with. */
export type Stage = "loading" | "compiling" | "running";

/** A test's last message goes to both streams, so that all it wrote to either has come by then. */
export type Message =
  | { kind: "stage"; stage: Stage }
  /** Where a loop outside any process is going round, as at a file's top level. */
  | { kind: "loop"; place: string }
  /** `isSpent` says that the test may have changed the process, which must not run another. */
  | { kind: "result"; result: TestResult; isSpent: boolean }
  /** The flags are wrong, so no test can run. */
  | { kind: "refusal"; why: string };

/** A result with no warnings. */
export function resultOf(
  name: string,
  verdict: TestResult["verdict"],
  reason: string = "",
  log: string = "",
): TestResult {
  return { name, verdict, reason, log, warnings: [] };
}

/** The reason that a test gets for taking too long. */
export function timedOut({ timeout }: Plan): string {
  return `timed out after ${timeout < 1 ? `${Math.round(timeout * 1000)}ms` : `${timeout}s`}`;
}

/** The reason that a test gets when Ctrl-C came before its turn. */
export const NOT_RUN = "not run: the suite was interrupted";
