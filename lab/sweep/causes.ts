// Tells which failing runs have one cause. Two have if any of these holds:
//
// - their faults came at the same call site, and they fail in the same kind of way;
// - their faults came at the same line, and they fail at the same line;
// - they fail in just the same way, wherever their faults came.

import { type Death, isCrash, type Report } from "../../kernel/report/report.ts";
import { formatLocation } from "../../kernel/report/text.ts";
import type { SourceLocation } from "../../kernel/traps/context.ts";
import { type Failure, newlyCrashed, uncaughtIn } from "../judge.ts";
import type { FaultPoint } from "./points.ts";

/** Names for the cause of a failure. Any that two failures share shows that they have the same one. */
export function cluesOf(
  { site, location }: FaultPoint,
  failure: Failure,
  report: Report,
  clean: Report,
): string[] {
  const { kind, summary } = failure;
  const death = kind === "crash" && (newlyCrashed(report, clean) ?? report.deaths.find(isCrash));
  const [line, symptom] = death
    ? crashOf(death, report)
    : report.blocked.length > 0
    ? hangOf(report)
    : [summary, summary];
  return [`site ${site}`, `lines ${lineOf(location)} ${line}`, `symptom ${symptom}`].map((clue) =>
    `${kind}: ${clue}`
  );
}

/** An abort is one check, however it is reached. A bad access depends on who passed the pointer. */
function crashOf(death: Death, report: Report): [line: string, symptom: string] {
  const { signal, location, fault, callStack = [] } = death;
  const stack = callStack.map(lineOf).join();
  // Without symbols, only the addresses of the calls tell one place from another.
  const own = location?.caller ?? location;
  const line = `${signal} ${own && (own.line || !own.library) ? lineOf(location) : stack}`;
  return [
    line,
    fault ? `${line} ${fault.access} ${fault.address} ${stack}` : uncaughtIn(report, death) ?? line,
  ];
}

function hangOf({ blocked }: Report): [line: string, symptom: string] {
  const lines = [...new Set(blocked.map(({ location }) => lineOf(location)))].sort().join();
  return [lines, lines];
}

function lineOf(location: SourceLocation | undefined): string {
  return location ? formatLocation(location, String) : "";
}

/** For each failure, the index of the first that has the same cause. An empty list of clues stands alone. */
export function firstWithSameCause(clues: readonly (readonly string[])[]): number[] {
  const earlier = clues.map((_, index) => index);
  const firstOf = (index: number): number => {
    while (earlier[index] !== index) index = earlier[index];
    return index;
  };
  const firstWith = new Map<string, number>();
  clues.forEach((own, index) => {
    for (const clue of own) {
      if (!firstWith.has(clue)) firstWith.set(clue, index);
      const both = [firstOf(index), firstOf(firstWith.get(clue)!)];
      earlier[Math.max(...both)] = Math.min(...both);
    }
  });
  return earlier.map((_, index) => firstOf(index));
}
