// Compares the outcomes that two searches of one program reach.

import { runHere } from "../../../lab/campaign/campaign.ts";
import { ExploreCampaign } from "../../../lab/explore.ts";
import { Director } from "../../../lab/director.ts";
import { NO_LESSONS } from "../../../lab/search/lessons.ts";
import { subjectOf } from "../../../lab/subject.ts";
import { seededRandom } from "../../../kernel/random.ts";
import { compile, format, type RandomProgram } from "./random_program.ts";

const programs = {
  "/bin/seven": function* (sys) {
    yield* sys.exit(7);
  },
};

/** How many times the usual number of programs to try. */
export const SCALE = Number(Deno.env.get("REDUCTION_SCALE") ?? 1);
export const MACHINE = { programs, memory: 2 ** 20 };
const PROBES = 6;

/** How a run ended, and all that its processes saw. */
export function outcomeOf({ outcome, status, stdout, deaths, blocked, leftovers }, seen = {}) {
  return JSON.stringify([
    seen,
    outcome,
    status,
    stdout,
    deaths.map(({ pid, signal }) => `${pid} dies of ${signal}`).sort(),
    blocked.map(({ pid, waitsFor }) => `${pid} waits for ${waitsFor}`).sort(),
    leftovers.length,
  ]);
}

/** `explore`, but it goes on past failures. */
export function search(program, options) {
  return runHere(new ExploreCampaign(program, { ...options, keepsGoing: true }));
}

/**
 * Runs every schedule once, depth first; or with `samples`, random ones. It has no tracer, so no
 * mistake in a footprint can reach it.
 */
function enumerate(script, { runs: most, samples, timing = false, onRun, ...options }) {
  const { runner } = subjectOf(script, options);
  const random = seededRandom(1);
  /** At each choice of the last run: which thread was taken, of how many. */
  const path: { taken: number; count: number }[] = [];
  for (let runs = 1;; runs++) {
    let depth = 0;
    const stickiness = runs % 4;
    const choose = ({ threads }) =>
      samples
        ? threads[random() % 4 < stickiness ? 0 : random() % threads.length]
        : threads[(path[depth++] ??= { taken: 0, count: threads.length }).taken];
    const chooser = (usual) => new Director(usual, NO_LESSONS, timing, choose);
    onRun(runner.run(script, [], { chooser }));
    while (path.length > 0 && ++path.at(-1).taken === path.at(-1).count) path.pop();
    const complete = !samples && path.length === 0;
    if (complete || runs === most) return { runs, complete };
  }
}

/**
 * Drops operations until a program has about `size` schedules at most. The count is Knuth's
 * estimate: the product of the number of threads at each choice of a random run.
 */
export function trim(program: RandomProgram, size: number, timing = false): RandomProgram {
  const { script } = compile(program);
  const { runner } = subjectOf(script, MACHINE);
  const random = seededRandom(1);
  let estimate = 0;
  for (let probe = 0; probe < PROBES; probe++) {
    let product = 1;
    const choose = ({ threads }) => (product *= threads.length, threads[random() % threads.length]);
    runner.run(script, [], { chooser: (usual) => new Director(usual, NO_LESSONS, timing, choose) });
    estimate += product / PROBES;
  }
  const own = program.processes.map((all) => all.filter((one) => !one.includes("fork(")));
  if (estimate <= size || own.flat().length <= 2) return program;
  const longest = own.reduce((best, next) => next.length > best.length ? next : best);
  const index = own.indexOf(longest);
  const operations = program.processes[index];
  const shorter = operations.toSpliced(operations.lastIndexOf(longest.at(-1)), 1);
  return trim({ ...program, processes: program.processes.with(index, shorter) }, size, timing);
}

/** How to compare. */
export interface Terms {
  /** The most runs of either side. */
  readonly runs: number;
  /** Whether random schedules stand in for all of them. */
  readonly samples?: boolean;
  /** Whether the unreduced side is the "bounded" strategy, which alone can inject faults. */
  readonly bounded?: boolean;
  readonly shards?: number;
  readonly options?: object;
}

/**
 * Runs both searches. `problem` says how they differ, if they do. Unless both were complete, which
 * `isExact` says, a complete one must still reach all that the other does.
 */
export function compare(program: RandomProgram, terms: Terms) {
  const { runs, samples, bounded, shards = 1, options } = terms;
  const { script, seen } = compile(program);
  const [all, reached] = [new Set<string>(), new Set<string>()];
  const into = (outcomes) => ({
    ...MACHINE,
    runs,
    ...options,
    onRun: (report) => outcomes.add(outcomeOf(report, seen())),
  });
  const plain = bounded
    ? search(script, { ...into(all), strategy: "bounded" })
    : enumerate(script, { ...into(all), samples });
  const parts = Array.from(
    { length: shards },
    (_, index) =>
      search(script, {
        ...into(reached),
        strategy: "dpor",
        shard: { index: index + 1, count: shards },
      }),
  );
  const isComplete = parts.every(({ complete }) => complete);
  const [missed] = isComplete ? all.difference(reached) : [];
  const [invented] = plain.complete ? reached.difference(all) : [];
  return {
    problem: missed
      ? `the reduced search misses ${missed}`
      : invented && `only the reduced search reaches ${invented}`,
    isComplete,
    isExact: isComplete && plain.complete,
    plainRuns: plain.runs,
    reducedRuns: parts.reduce((sum, { runs }) => sum + runs, 0),
    outcomes: reached.size,
  };
}

/** Drops operations for as long as the searches differ, and describes what is left. */
export function describeMismatch(program: RandomProgram, terms: Terms): string {
  for (const [index, operations] of program.processes.entries()) {
    for (const place of operations.keys()) {
      const processes = program.processes.with(index, operations.toSpliced(place, 1));
      const smaller = { ...program, processes };
      if (compare(smaller, terms).problem) return describeMismatch(smaller, terms);
    }
  }
  return `${compare(program, terms).problem}\n${format(program)}`;
}
