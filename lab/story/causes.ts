// Finds the lines that make a run's order matter: those that conflict across an interruption, and
// those from which a thread that failed got its last values.

import { conflict, type Line } from "./line.ts";

/** How many of a thread's own lines are looked at on each side of an interruption, and how many are kept. */
const [REACH, KEPT] = [12, 2];
/** How many lines are looked at for what came in between, and how many of the last interruptions are. */
const [MAX_GAP, MAX_INTERRUPTIONS] = [20_000, 200];

/** A thread was stopped in mid-course. Its lines go by their places in the story. */
export interface Interruption {
  readonly place: number;
  /** The thread's nearest accesses that conflict with what came in between, and those that they conflict with. */
  readonly accesses: number[];
  /** The same for locks and the like; or for other syscalls, if nothing at all conflicts. */
  readonly others: number[];
  /** Whether there is a conflicting access on each side. */
  readonly splits: boolean;
  /** Whether those accesses have no lock in common. */
  readonly isRace: boolean;
}

/** The last interruptions of a run. A turn that is over counts only if it splits accesses that race. */
export function interruptionsIn(lines: readonly Line[]): Interruption[] {
  const placesOf = (...kinds: Line["kind"][]): number[] =>
    [...lines.keys()].filter((place) => kinds.includes(lines[place].kind)).slice(
      -MAX_INTERRUPTIONS,
    );
  return [
    ...placesOf("turn over").map((place) => examine(lines, place)).filter(({ splits, isRace }) =>
      splits && isRace
    ),
    ...placesOf("preemption", "signal").map((place) => examine(lines, place)),
  ];
}

function examine(lines: readonly Line[], place: number): Interruption {
  const { pid, kind } = lines[place];
  const isOwn = (line: Line): boolean => line.pid === pid && (line.touch?.party ?? 0) >= 0;
  const sides = (isWanted: (line: Line) => boolean): number[][] =>
    [-1, 1].map((step) => nearest(lines, place, step, (line) => isOwn(line) && isWanted(line)));
  const gapUpTo = (end: number = lines.length): number[] =>
    placesFrom(place + 1, Math.min(end, place + MAX_GAP));
  const [before, after] = sides(({ kind }) => kind !== "aside");
  const gap = gapUpTo(after[0]);
  const conflicts = (own: number[], kind: Line["kind"], clash: Clash = touchesConflict): number[] =>
    own.filter((at) => lines[at].kind === kind).map((at) => {
      const rivals = gap.filter((other) =>
        lines[other].kind === kind && clash(lines[at], lines[other])
      );
      return rivals.length > 0 ? [at, rivals[0], rivals.at(-1)!] : [];
    }).filter(({ length }) => length > 0).slice(0, KEPT).flat();

  // Accesses under one lock can be to blame as well, but those without are likelier.
  const isRace = conflicts([...before, ...after], "access", race).length > 0;
  const [early, late] = [before, after].map((own) =>
    conflicts(own, "access", isRace ? race : touchesConflict)
  );
  const accesses = [...early, ...late];
  const others = isRace ? [] : [...conflicts(before, "sync"), ...conflicts(after, "sync")];
  const isAtLock = [before[0], after[0]].some((at) => lines[at]?.kind === "sync");
  if (kind === "preemption" && accesses.length + others.length === 0 && !isAtLock) {
    // A binary without names hides what its library calls are for. Or the threads meet in a file.
    const asides = sides(({ kind }) => kind === "aside").map((side) => side.slice(0, 1));
    others.push(...asides.flatMap((side) => conflicts(side, "aside")));
    if (others.length === 0) {
      others.push(...nearbyCalls(lines, asides.flat(), gapUpTo(asides[1][0])));
    }
  }
  return { place, accesses, others, splits: early.length > 0 && late.length > 0, isRace };
}

/** The places of the first few wanted lines in one direction. */
function nearest(
  lines: readonly Line[],
  place: number,
  step: number,
  isWanted: (line: Line) => boolean,
): number[] {
  const found = [];
  for (let at = place + step; lines[at] && Math.abs(at - place) < MAX_GAP; at += step) {
    if (isWanted(lines[at]) && found.push(at) === REACH) break;
  }
  return found;
}

type Clash = (one: Line, other: Line) => boolean;

function touchesConflict(one: Line, other: Line): boolean {
  return conflict(one.touch, other.touch);
}

function race(one: Line, other: Line): boolean {
  return touchesConflict(one, other) && !one.locks?.some((key) => other.locks?.includes(key));
}

/** A thread's syscalls on each side, and those in between that are most like them. */
function nearbyCalls(lines: readonly Line[], sides: number[], gap: number[]): number[] {
  const isCall = (at: number): boolean => lines[at].kind === "aside" && !lines[at].touch;
  const subjectOf = (at: number): string | undefined => /"[^"]+"|\(\d+/.exec(lines[at].what)?.[0];
  const [own, calls] = [sides.filter(isCall), gap.filter(isCall)];
  const alike = calls.filter((at) => own.some((side) => subjectOf(side) === subjectOf(at)));
  if (own.length === 0 || calls.length === 0) return [];
  return [...own, ...(alike.length > 0 ? alike : calls).slice(0, 2 * KEPT)];
}

/** A thread's last loads before a line, each with the store that it got its value from, or came too early for. */
export function sourcesOf(
  lines: readonly Line[],
  end: number,
  count: number,
  goesBack: boolean = true,
): number[] {
  const { pid } = lines[end];
  const loads = placesFrom(Math.max(0, end - MAX_GAP), end)
    .filter((at) =>
      lines[at].pid === pid && lines[at].kind === "access" && !lines[at].touch!.changes
    );
  return loads.slice(-count).flatMap((load) => {
    const isRival = (line: Line): boolean =>
      line.kind === "access" && touchesConflict(line, lines[load]);
    const earlier = lines.findLastIndex((line, at) => at < load && isRival(line));
    const store = earlier >= 0 ? earlier : lines.findIndex(isRival);
    if (store < 0) return [];
    // What was stored may itself be the verdict of that thread on what it had loaded.
    return [load, store, ...goesBack && store < load ? sourcesOf(lines, store, 1, false) : []];
  });
}

function placesFrom(start: number, end: number): number[] {
  return Array.from({ length: end - start }, (_, index) => start + index);
}
