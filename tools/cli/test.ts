// kernlet test: many programs, a fresh machine each.

import { join } from "node:path";
import { type Command, Option } from "commander";
import { explain, Machine, type MachineOptions, type Report, UsageError } from "../../mod.ts";
import { endingOf } from "../../lab/judge.ts";
import { withBinaryOptions } from "./binary_options.ts";
import type { Build } from "./compile.ts";
import { isBundled, isProgramFile, loadProgram } from "./load_program.ts";
import { addMachineFlags, type MachineFlags, machineOptions } from "./machine_flags.ts";
import { absolute, entriesOf, shortenPaths, withHostFile } from "./paths.ts";
import { write } from "./terminal.ts";
import { TEST_FORMATS, type TestResult } from "./test_formats.ts";

/** The statuses that mean "skipped" to Automake and to LTP. */
const SKIP_STATUSES = [77, 32];

/** Adds `test` to the command. */
export function addTestCommand(kernlet: Command): void {
  addMachineFlags(kernlet.command("test"))
    .description("run many programs, a fresh machine each")
    .argument("<paths...>", "programs, or folders of them")
    .addOption(
      new Option("--format <format>", "how to print the results").choices(Object.keys(TEST_FORMATS))
        .default("text"),
    )
    .addHelpText("after", "\nStatus 0 passes, 77 and 32 are skips, and anything else fails.")
    .action(test);
}

async function test(paths: string[], flags: MachineFlags & { format: string }): Promise<void> {
  const format = TEST_FORMATS[flags.format];
  const sources = flags.source?.map(absolute) ?? [];
  const programs = paths.flatMap(programsAt).filter((path) => !sources.includes(absolute(path)));
  if (programs.length === 0) {
    throw new UsageError(`no script, C or C++ file or executable in ${paths.join(", ")}`);
  }
  const options = await machineOptions(flags);
  // An empty run first, so that a bad flag is one error and not a failure of every program.
  new Machine(options).run(function* () {});

  const results: TestResult[] = [];
  write(1, format.start(programs.length));
  for (const program of programs) {
    const result = await judge(program, options, { sources, flags: flags.cflags });
    write(1, format.result(result, results.push(result)));
  }
  write(1, format.end(results));
  Deno.exitCode = results.some(({ verdict }) => verdict === "fail") ? 1 : 0;
}

function programsAt(path: string): string[] {
  if (isBundled(path) || !withHostFile(path, Deno.statSync).isDirectory) {
    return [path];
  }
  return entriesOf(path).flatMap(({ name, isDirectory }) => {
    if (/^[._]|^node_modules$/.test(name)) return [];
    const entry = join(path, name);
    return isDirectory ? programsAt(entry) : isProgramFile(entry) ? [entry] : [];
  });
}

async function judge(name: string, options: MachineOptions, build: Build): Promise<TestResult> {
  let report: Report;
  try {
    const program = await loadProgram(name, build);
    report = new Machine(await withBinaryOptions(options, program)).run(program, [name]);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { name, verdict: "fail", reason: "cannot run", log: shortenPaths(error.message) };
  }
  const { status, stdout, stderr } = report;
  if (status === 0) return { name, verdict: "pass", reason: "", log: "" };
  const log = [stdout.trimEnd(), stderr.trimEnd(), ...explain(report, shortenPaths)].filter(Boolean)
    .join("\n");
  return {
    name,
    verdict: SKIP_STATUSES.includes(status) ? "skip" : "fail",
    reason: endingOf(report),
    log,
  };
}
