// A data race as a user reads of it.

import { formatLocation, inBytes } from "../../kernel/report/text.ts";
import type { SourceLocation, StackFrame } from "../../kernel/traps/context.ts";

/** One of the two accesses of a race. */
export interface RacingAccess {
  /** The process that made it. */
  pid: number;
  /** The thread. */
  tid: number;
  /** An update reads and writes in one step. */
  kind: "load" | "store" | "update";
  /** In bytes. */
  size: number;
  /** Where it starts, in that process. */
  address: number;
  /** Whether it was made by an atomic instruction or call. */
  isAtomic: boolean;
  /** Whether the kernel made it, to the buffer of a syscall. */
  inSyscall: boolean;
  /** Where in the source. */
  location?: SourceLocation;
  /** In a binary, the calls that it was inside of, the innermost first. */
  callStack?: StackFrame[];
}

/** Two accesses to the same bytes, of which one writes, and which nothing puts in order. */
export interface Race {
  /** The bytes: a variable, an offset into shared memory, or an address on a stack or in the heap. */
  place: string;
  /** The accesses, in the order that they had in this run. */
  accesses: [RacingAccess, RacingAccess];
}

/** It is the same for all races between the same two of the user's own lines. */
export function lineKeyOf({ accesses }: Race): string {
  return accesses.map(({ location, callStack }) => {
    // A stripped program has only addresses.
    const own = location?.caller ?? location ?? callStack?.[0];
    return own?.line ? `${own.file}:${own.line}` : own?.function ?? "";
  }).sort().join("\n");
}

/** Whether a pattern names the race's variable, or a function or `file:line` in either access's stack. */
export function isIgnored({ place, accesses }: Race, patterns: readonly string[] = []): boolean {
  const frames = accesses.flatMap(({ location, callStack = [] }) =>
    [location, location?.caller, ...callStack].flatMap((frame) => frame ?? [])
  );
  // GCC gives a function's static variable a name such as `count.0`.
  const variable = place.replace(/\+\d+$/, "");
  const names = [place, variable, variable.replace(/\.\d+$/, "")].concat(
    frames.flatMap(({ function: name }) => name ? [name, name.replace(/[(.].*/, "")] : []),
  );
  return patterns.some((pattern) =>
    names.includes(pattern) ||
    frames.some(({ file, line }) =>
      `/${file}:${line}`.endsWith(`/${pattern.replace(/^\.?\//, "")}`)
    )
  );
}

/** A race in a few words. */
export function summaryOf({ place }: Race): string {
  return `data race on ${place}`;
}

/** A race in a paragraph. */
export function explainRace(race: Race, shortenPath: (file: string) => string = String): string {
  const lines = race.accesses.flatMap((access, index) => [
    `${index === 0 ? "first:" : "then:"}`.padEnd(9) + deedOf(access),
    ...framesOf(access).map((frame) => `           ${formatLocation(frame, shortenPath)}`),
  ]);
  return [summaryOf(race), ...lines].join("\n  ");
}

function deedOf({ pid, tid, kind, size, isAtomic, inSyscall }: RacingAccess): string {
  const who = tid === pid ? `pid ${pid}` : `thread ${tid} of pid ${pid}`;
  const how = inSyscall ? " in a syscall" : isAtomic ? " atomically" : "";
  return `${who} ${kind}s ${inBytes(size)}${how}`;
}

/** Where a template was inlined, the stack lacks the program's own line, so that is added. */
function framesOf({ location, callStack = [] }: RacingAccess): SourceLocation[] {
  if (callStack.length === 0) return location ? [location] : [];
  const own = location?.caller;
  const at = callStack.findIndex((frame) => frame.function === own?.function);
  const isInlined = own && at >= 0 && callStack[at].file !== own.file;
  return isInlined
    ? callStack.with(at, { ...callStack[at], caller: { file: own.file, line: own.line } })
    : callStack;
}
