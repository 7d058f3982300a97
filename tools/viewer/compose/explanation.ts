// Ties each line of an explanation to the step that it tells of.

import type { LinkedLine, Stack, Step } from "../client/viewed_run.ts";

/** The steps that an explanation may tell of. */
export interface Targets {
  readonly steps: readonly Step[];
  readonly stacks: readonly Stack[];
  readonly failures: readonly number[];
  /** The last step of each thread. */
  readonly lastSteps: ReadonlyMap<number, number>;
  /** The two steps of each race, by its paragraph. */
  readonly races: ReadonlyMap<string, (number | undefined)[]>;
}

/** The lines of a paragraph that `explain` or `explainRace` has made. */
export function linkParagraph(paragraph: string, targets: Targets): LinkedLine[] {
  const lines = paragraph.split("\n");
  const sides = targets.races.get(paragraph);
  if (sides) {
    const second = lines.findIndex((line) => line.startsWith("  then:"));
    return lines.map((text, index) => ({ text, step: sides[index < second ? 0 : 1] }));
  }
  const dead = /^pid (\d+) .* killed by /.exec(lines[0])?.[1];
  return lines.map((text) => ({
    text,
    step: dead ? endOf(Number(dead), targets) : stepOf(text, targets),
  }));
}

function endOf(pid: number, { steps, failures, lastSteps }: Targets): number | undefined {
  return failures.find((step) => (steps[step].process ?? steps[step].pid) === pid) ??
    lastSteps.get(pid);
}

/** The last step of the thread that a line says has stopped; or else the first at the place that it names. */
function stepOf(line: string, { steps, stacks, lastSteps }: Targets): number | undefined {
  const stopped = /^ *pid (\d+)\b.* (waits for|is running|ended with)/.exec(line)?.[1];
  if (stopped) return lastSteps.get(Number(stopped));
  // What a program printed is quoted with a bar, and may say anything.
  if (line.startsWith("  |") || !/:\d/.test(line)) return undefined;
  const isNamed = stacks.map(({ frames }) =>
    frames.some(({ file, line: number }) => file && names(line, `${file}:${number}`))
  );
  const step = steps.findIndex(({ stack = -1 }) => isNamed[stack]);
  return step < 0 ? undefined : step;
}

function names(line: string, place: string): boolean {
  return line.split(place).slice(1).some((rest) => !/^\d/.test(rest));
}
