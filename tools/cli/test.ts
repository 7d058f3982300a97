// kernlet test: many programs, a fresh machine each. The work is done in tools/test/.

import { type Command, Option } from "commander";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { printable } from "../../kernel/report/text.ts";
import { MAX_WORKERS } from "../../lab/campaign/workers.ts";
import { UsageError } from "../../mod.ts";
import { yieldsToFile } from "../../userland/programs/mod.ts";
import { isFixture } from "../test/fixtures.ts";
import { summaryOf, TEST_FORMATS } from "../test/formats.ts";
import type { TestResult } from "../test/protocol.ts";
import { buildBinaries, buildOf, installedBy } from "./bin_programs.ts";
import { isBundled, isProgramFile } from "./load_program.ts";
import { addMachineFlags, type MachineFlags, parseCount } from "./machine_flags.ts";
import { parseTime } from "./parse_time.ts";
import { absolute, entriesOf, withHostFile } from "./paths.ts";
import { CLEAR_LINE, complain, PROGRESS_PERIOD, write } from "./terminal.ts";

const DEFAULT_TIMEOUT = 60;
/** A week, in seconds. The host's timers overflow at 24 days. */
const MAX_TIMEOUT = 168 * 3600;
const [FAILED, KERNEL_BROKE, INTERRUPTED] = [1, 126, 130];

interface TestFlags extends MachineFlags {
  format: string;
  timeout?: number;
  workers?: number;
  strict?: boolean;
}

/** Adds `test` to the command. */
export function addTestCommand(kernlet: Command): void {
  addMachineFlags(kernlet.command("test"))
    .description("run many programs, a fresh machine each")
    .argument("<paths...>", "programs, or folders of them")
    .addOption(
      new Option("--format <format>", "how to print the results").choices(Object.keys(TEST_FORMATS))
        .default("text"),
    )
    .option("--timeout <time>", "the most host time for each program (default: 60s)", parseTime)
    .option("--workers <n>", "how many cores to use (default: all)", parseCount)
    .option("--strict", "fail a test that has warnings")
    .addHelpText(
      "after",
      `
Status 0 passes, 77 and 32 are skips, and anything else fails. So does "not ok" in a test's own TAP,
and output that differs from NAME.expected. NAME.stdin is the test's input.

Exit status: 0 if no test fails, 1 if one does, 130 after Ctrl-C.`,
    )
    .action(test);
}

async function test(paths: string[], flags: TestFlags): Promise<void> {
  const { timeout = DEFAULT_TIMEOUT, workers = navigator.hardwareConcurrency } = flags;
  if (timeout === 0 || timeout > MAX_TIMEOUT) {
    throw new UsageError("--timeout must be more than 0, and at most 168h");
  }
  if (flags.workers === 0 || (flags.workers ?? 0) > MAX_WORKERS) {
    throw new UsageError(`--workers must be from 1 to ${MAX_WORKERS}, not ${workers}`);
  }
  const installed = installedBy(flags);
  // In a folder, an installed program is there for the tests to use. One that is named is a test too.
  const parts = [...flags.source ?? [], ...installed.filter((one) => !paths.includes(one))].map(
    absolute,
  );
  const programs = paths.flatMap(programsAt).filter((path) => !parts.includes(absolute(path)));
  if (programs.length === 0) {
    throw new UsageError(`no script, C or C++ file or executable in ${paths.join(", ")}`);
  }

  const binaries = await buildBinaries(installed, buildOf(flags));
  const { Suite } = await import("../test/suite.ts");
  await using suite = new Suite(programs, { flags, binaries, timeout });
  const interrupt = (): void => {
    // A second Ctrl-C ends the command at once.
    Deno.removeSignalListener("SIGINT", interrupt);
    suite.interrupt();
  };
  Deno.addSignalListener("SIGINT", interrupt);

  const format = TEST_FORMATS[flags.format];
  const results: TestResult[] = [];
  using progress = new ProgressLine(() => {
    const { ended, running } = suite.progress;
    return `test: ${ended} of ${programs.length} done; running ${running.join(", ")}`;
  });
  await suite.run(workers, ({ result, hostOutput }) => {
    progress.clear();
    // Not sooner, so that a bad flag, which a worker finds, is all that is printed.
    if (results.length === 0) write(1, format.start(programs.length));
    const judged = flags.strict ? strictly(result) : result;
    write(1, format.result(judged, results.push(judged)));
    if (hostOutput) complain(`${result.name} wrote to the host's console:\n${hostOutput}`);
  });
  write(1, format.end(results));
  if (suite.isInterrupted && flags.format !== "text") complain(summaryOf(results));
  Deno.exitCode = suite.isInterrupted ? INTERRUPTED : statusOf(results);
}

function programsAt(path: string): string[] {
  // A folder of tests may well be named sh or ls.
  if (isBundled(path) && !(yieldsToFile(path) && existsSync(absolute(path)))) return [path];
  if (!withHostFile(path, Deno.statSync).isDirectory) {
    // So that `kernlet test tests/*` works.
    return isFixture(path) ? [] : [path];
  }
  return entriesOf(path).flatMap(({ name, isDirectory }) => {
    if (/^[._]|^node_modules$/.test(name)) return [];
    const entry = join(path, name);
    if (isDirectory) return programsAt(entry);
    return !isFixture(entry) && isProgramFile(entry) ? [entry] : [];
  });
}

function strictly(result: TestResult): TestResult {
  const { verdict, warnings } = result;
  if (warnings.length === 0 || verdict === "fail" || verdict === "unfinished") return result;
  return { ...result, verdict: "fail", reason: "a warning, under --strict" };
}

function statusOf(results: readonly TestResult[]): number {
  if (results.some(({ brokeKernel }) => brokeKernel)) return KERNEL_BROKE;
  return results.some(({ verdict }) => verdict === "fail") ? FAILED : 0;
}

/** A line on standard error that is rewritten now and then, if that is a terminal. */
class ProgressLine implements Disposable {
  readonly #timer: ReturnType<typeof setInterval> | undefined;
  #isShown = false;

  constructor(text: () => string) {
    if (!Deno.stderr.isTerminal()) return;
    this.#timer = setInterval(() => {
      this.#isShown = true;
      // With wrapping off, a long line stays one line, which can be cleared.
      write(2, `${CLEAR_LINE}\x1b[?7l${printable(text())}\x1b[?7h`);
    }, PROGRESS_PERIOD);
  }

  clear(): void {
    if (this.#isShown) write(2, CLEAR_LINE);
    this.#isShown = false;
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
    this.clear();
  }
}
