// kernlet paging: one program under each replacement policy, with each of several numbers of frames.

import { type Command, InvalidArgumentError } from "commander";
import { MAX_SIZES } from "../../lab/compare_policies.ts";
import { comparePolicies, type PagingRun, UsageError } from "../../mod.ts";
import { readInput } from "./host_streams.ts";
import { addFlagsOfAnyPaging, inputsOf, type MachineFlags } from "./machine_flags.ts";
import { pagingPlot } from "./paging_plot.ts";
import { pagingCsv, pagingTable } from "./paging_table.ts";
import { requireWritable, shortenPaths, writeAtomically } from "./paths.ts";
import { addProgramArguments, load } from "./setup.ts";
import { CLEAR_LINE, write, writeJson } from "./terminal.ts";

interface PagingFlags extends Omit<MachineFlags, "resident" | "replace"> {
  resident?: number[];
  replace?: PagingRun["policy"][];
  csv?: string;
  plot?: string;
  json?: boolean;
}

/** Adds `paging` to the command. */
export function addPagingCommand(kernlet: Command): void {
  addFlagsOfAnyPaging(addProgramArguments(kernlet.command("paging")))
    .description("count a program's page faults under each policy, with more and more frames")
    .option(
      "--resident <sizes>",
      "the numbers of frames, such as 1..8, 8..64+8 or 3,4,16 (default: up to all that it uses)",
      parseSizes,
    )
    .option(
      "--replace <policies>",
      "the policies, such as fifo,lru or module (default: all)",
      (text) => text.split(","),
    )
    .option("--csv <file>", "write the counts of each run as CSV; - is standard output")
    .option("--plot <file>", "draw the faults as an SVG picture")
    .option("--json", "print the runs for programs")
    .action(paging);
}

async function paging(name: string, args: string[], all: PagingFlags): Promise<void> {
  const { resident: sizes, replace: policies, csv, plot, json, ...flags } = all;
  const printsCsv = csv === "-";
  if (printsCsv && json) throw new UsageError("--csv - and --json both want standard output");
  requireWritable([printsCsv ? undefined : csv, plot], inputsOf(name, flags));
  if (plot && !/\.svg$/i.test(plot)) throw new UsageError(`a plot is SVG, so name it ${plot}.svg`);
  const { program, options } = await load({
    program: name,
    args,
    flags: { ...flags, json: json || printsCsv },
  });
  const showsProgress = Deno.stderr.isTerminal();
  let runs: PagingRun[];
  try {
    runs = comparePolicies(program, {
      ...options,
      sizes,
      policies,
      // As in a search, nobody expects so many runs to wait for typing.
      stdin: Deno.stdin.isTerminal() ? undefined : readInput,
      onProgress(done, planned): void {
        if (showsProgress) write(2, `${CLEAR_LINE}paging: ${done} of ${planned} runs`);
      },
    });
  } finally {
    if (showsProgress) write(2, CLEAR_LINE);
  }
  if (json) writeJson({ runs });
  else write(1, printsCsv ? pagingCsv(runs) : pagingTable(runs));
  if (csv && !printsCsv) writeAtomically(csv, pagingCsv(runs));
  if (plot) writeAtomically(plot, pagingPlot(runs, shortenPaths([name, ...args].join(" "))));
}

function parseSizes(text: string): number[] {
  return text.split(",").flatMap((part) => {
    const [, first, last = first, step = 1] =
      /^(\d+)(?:(?:\.\.|-)(\d+)(?:\+(\d+))?)?$/.exec(part) ?? [];
    const length = Math.floor((Number(last) - Number(first)) / Number(step)) + 1;
    if (!(length >= 1 && Number(step) > 0)) {
      throw new InvalidArgumentError(
        "Give N, FIRST..LAST or FIRST..LAST+STEP, or a list of those.",
      );
    }
    if (length > MAX_SIZES) {
      throw new InvalidArgumentError(
        `Give at most ${MAX_SIZES} sizes; FIRST..LAST+STEP skips some.`,
      );
    }
    return Array.from({ length }, (_, index) => Number(first) + index * Number(step));
  });
}
