// Runs one program under each replacement policy, with each of several numbers of frames.

import { PAGE_SIZE } from "../abi/mman.ts";
import type { Report } from "../kernel/report/report.ts";
import type { Figures } from "../kernel/report/statistics.ts";
import { requireRange, UsageError } from "../kernel/usage_error.ts";
import { plugIn } from "../machine/modules/plug_in.ts";
import {
  checkOptions,
  DEFAULT_MEMORY,
  POLICY_NAMES,
  type PolicyName,
  type Program,
} from "../machine/options.ts";
import { endingOf } from "./judge.ts";
import { repeatableInput, type RunOptions, subjectOf } from "./subject.ts";

/** The most numbers of frames in one comparison. */
export const MAX_SIZES = 256;
/** How many it picks by itself. */
const USUAL_SIZES = 12;
/** One instruction can lie across two pages, and so can its data. */
const FEWEST_FOR_A_BINARY = 4;

/** What to compare. */
export interface ComparisonOptions extends Omit<RunOptions, "resident" | "replace"> {
  /** The numbers of frames. The default is up to 12 of them, up to as many as the program can use. */
  sizes?: readonly number[];
  /** "module" stands for the policy of one of `modules`. The default is that, and all the built-in ones. */
  policies?: readonly (PolicyName | "module")[];
  /** Told after each run. */
  onProgress?: (runs: number, planned: number) => void;
}

/** One run of a comparison. */
export interface PagingRun {
  /** The most user pages that were let into RAM. */
  resident: number;
  /** Which pages were evicted. */
  policy: PolicyName | "module";
  /** The counts of the whole machine. */
  figures: Figures;
  /** How it ended, if that was otherwise than with no limit. Its counts then say nothing of the policy. */
  failure?: string;
  /** As in a report: under "optimal", the evictions that could not be foreseen. Absent if none. */
  guessedEvictions?: number;
}

/** Makes the runs, the fewest frames first. The program's output is dropped. */
export function comparePolicies(program: Program, options: ComparisonOptions = {}): PagingRun[] {
  const { modules = [], memory = DEFAULT_MEMORY, stdin, onProgress } = options;
  const hasOwn = plugIn(modules, Math.floor(memory / PAGE_SIZE)).replacement !== undefined;
  const { policies = hasOwn ? [...POLICY_NAMES, "module" as const] : POLICY_NAMES } = options;
  for (const policy of policies) {
    if (policy !== "module") checkOptions({ replace: policy });
    else if (!hasOwn) throw new UsageError("no module has a replacement policy");
  }
  if (options.sizes) requireRange("the number of sizes", options.sizes.length, 1, MAX_SIZES);
  for (const resident of options.sizes ?? []) checkOptions({ resident });

  const common = { ...options, stdin: repeatableInput(stdin), onOutput: () => {} };
  const run = (paging: Pick<RunOptions, "resident" | "replace">): Report => {
    const { runner, argv } = subjectOf(program, { ...common, ...paging });
    return runner.run(program, argv);
  };
  const unlimited = run({ replace: "clock" });
  const fewest = program instanceof Uint8Array ? FEWEST_FOR_A_BINARY : 1;
  const sizes = [...new Set(options.sizes ?? usualSizes(fewest, unlimited))].sort((a, b) => a - b);
  const distinct = [...new Set(policies)];
  let done = 0;
  return sizes.flatMap((resident) =>
    distinct.map((policy): PagingRun => {
      const report = run({ resident, replace: policy === "module" ? undefined : policy });
      onProgress?.(++done, sizes.length * distinct.length);
      const { processes: _, ...figures } = report.statistics;
      const [failure, { guessedEvictions }] = [failureOf(report, unlimited), report];
      return {
        resident,
        policy,
        figures,
        ...failure && { failure },
        ...guessedEvictions && { guessedEvictions },
      };
    })
  );
}

/** Evenly spread, up to the number with which nothing need be evicted. */
function usualSizes(fewest: number, { statistics: { processes, peakFrames } }: Report): number[] {
  const used = processes.reduce((sum, process) => sum + process.peakFrames, 0);
  const span = Math.max(0, Math.min(used, peakFrames) - fewest);
  return Array.from(
    { length: USUAL_SIZES },
    (_, index) => fewest + Math.round(span * index / (USUAL_SIZES - 1)),
  );
}

function failureOf(report: Report, unlimited: Report): string | undefined {
  if (report.deaths.some(({ cause }) => cause === "out-of-memory")) {
    return "a process ran out of memory";
  }
  if (report.status !== unlimited.status || report.outcome === "interrupted") {
    return `the run ended with ${endingOf(report)}, and with no limit with ${endingOf(unlimited)}`;
  }
}
