// Chooses the lines of a story. If all do not fit, the cause goes in first.

import { type Interruption, interruptionsIn, sourcesOf } from "./causes.ts";
import type { Line } from "./line.ts";

/** A story of up to this many lines is told whole. A longer one is filled up to that. */
const SHORT = 20;
/** The most lines, however many interruptions there were. */
const MAX_LINES = 40;
/** How many are kept of each: interruptions, faults and signals, and endings. */
const [MAX_INTERRUPTIONS, MAX_UPSETS, MAX_ENDINGS] = [6, 8, 6];
/** How many lines on each side of a cause may be kept to show what went on round it. */
const NEAR = 2;

/** A line that is told. */
export interface ChosenLine {
  readonly line: Line;
  /** How many were left out before it. */
  readonly skipped: number;
  readonly isCause: boolean;
}

/** The lines to tell, in order. */
export function cut(lines: readonly Line[]): ChosenLine[] {
  const placesOf = (...kinds: Line["kind"][]): number[] =>
    [...lines.keys()].filter((place) => kinds.includes(lines[place].kind));
  const interruptions = mostTelling(lines);
  const endings = placesOf("end").slice(-MAX_ENDINGS);
  const conflicts = interruptions.flatMap(({ place, accesses }) =>
    accesses.length > 0 ? [place, ...accesses] : []
  );
  // Where a thread's accesses were split, the values that the run ended on are only a consequence.
  const isSplit = interruptions.some(({ splits }) => splits);
  const sources = [...endings.slice(0, 1), ...endings.slice(-1)].flatMap((end) =>
    sourcesOf(lines, end, isSplit ? 1 : 2)
  );
  const causes = new Set(isSplit ? conflicts : [...conflicts, ...sources]);

  const kept = new Set<number>();
  const keep = (places: Iterable<number>, limit: number): void => {
    for (const place of places) if (kept.size < limit) kept.add(place);
  };
  keep(
    [...interruptions.map(({ place }) => place), ...endings.slice(-1), ...causes, ...endings],
    MAX_LINES,
  );
  keep(endings.flatMap((end) => lastUses(lines, end)), MAX_LINES);
  keep(placesOf("upset", "signal").slice(-MAX_UPSETS), MAX_LINES);
  keep([...sources, ...interruptions.flatMap(({ others }) => others)], MAX_LINES);

  // The rest are told only if they matter, and are not even counted as left out.
  const plot = [...lines.keys()].filter((place) =>
    kept.has(place) || !["aside", "turn over"].includes(lines[place].kind)
  );
  if (plot.length <= SHORT) keep(plot, MAX_LINES);
  if (kept.size === 0) keep(plot.slice(-1), MAX_LINES);
  let edges = new Set(causes.size > 0 ? causes : kept);
  for (let distance = 1; distance <= NEAR; distance++) {
    edges = new Set(
      plot.filter((place, at) =>
        (edges.has(plot[at - 1]) || edges.has(plot[at + 1])) &&
        (lines[place].kind === "sync" || causes.size === 0)
      ),
    );
    keep(edges, SHORT);
  }
  // "(1 more)" would take as much room as the line itself.
  keep(
    plot.filter((_, at) => (at === 0 || kept.has(plot[at - 1])) && kept.has(plot[at + 1])),
    MAX_LINES,
  );

  let skipped = 0;
  return plot.flatMap((place) => {
    const line = lines[place];
    skipped += line.dropped + (kept.has(place) ? 0 : 1);
    if (!kept.has(place)) return [];
    const chosen = { line, skipped, isCause: causes.has(place) };
    skipped = 0;
    return chosen;
  });
}

/** The interruptions that most likely caused the failure, the likeliest first. */
function mostTelling(lines: readonly Line[]): Interruption[] {
  const all = interruptionsIn(lines);
  const weightOf = ({ place, splits, accesses }: Interruption): number =>
    (lines[place].kind === "turn over" ? 0 : 2) + (splits ? 3 : accesses.length > 0 ? 2 : 0);
  const sorted = all.sort((one, other) =>
    weightOf(other) - weightOf(one) || other.place - one.place
  );
  // One turn's end that splits two accesses is like another.
  const turn = sorted.find(({ place }) => lines[place].kind === "turn over");
  return sorted.filter((one) => one === turn || lines[one.place].kind !== "turn over").slice(
    0,
    MAX_INTERRUPTIONS,
  );
}

/** For a wait that never ends: what its object's last two users last did to it, and where it began. */
function lastUses(lines: readonly Line[], end: number): number[] {
  const { touch, pid } = lines[end];
  if (!touch) return [];
  const uses = [...lines.keys()].filter((place) =>
    lines[place].kind === "sync" && lines[place].touch?.object === touch.object
  );
  const deeds = new Map(
    uses.filter((place) => !lines[place].isWait).map((place) => [lines[place].pid, place]),
  );
  const own = uses.filter((place) => lines[place].pid === pid);
  return [...[...deeds.values()].sort((one, other) => one - other).slice(-2), ...own.slice(-1)];
}
