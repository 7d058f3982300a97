// What is drawn behind the timeline's events: each thread's life, each hand-over of the processor,
// and a line between the two sides of each race.

import type { VNode } from "preact";
import type { Life } from "../model/lives.ts";
import { useScene } from "../scene.ts";
import type { Conflict } from "../viewed_run.ts";

/** From the top of a lane to the middle of its marks. */
const MIDDLE = 13;
/** How far the ends of a join lean, which keeps two that meet apart; and how long one with a label is. */
const [SLANT, LABELLED] = [5, 60];

/** Where things are on the timeline, in pixels. */
export interface Grid {
  /** Where the first column starts. */
  readonly left: number;
  readonly column: number;
  readonly lane: number;
  /** The step of each column, and the thread of each lane. */
  readonly inView: readonly number[];
  readonly pids: readonly number[];
}

/** The picture. */
export function LaneLines(
  { grid, lives }: { grid: Grid; lives: ReadonlyMap<number, Life> },
): VNode {
  const { run: { steps, conflicts }, session } = useScene();
  const { left, column, lane, inView, pids } = grid;
  const height = pids.length * lane;
  const edgeOf = (place: number): number => left + place * column;
  const now = inView.indexOf(session.index);
  return (
    <svg width="100%" height={height}>
      {now >= 0 && <rect class="now" x={edgeOf(now)} y={-1} width={column} height={height + 2} />}
      {pids.map((pid) => {
        const { first, last } = lives.get(pid)!;
        const isAlive = (index: number): boolean =>
          first <= steps[index].number && steps[index].number <= last;
        const [from, to] = [inView.findIndex(isAlive), inView.findLastIndex(isAlive) + 1];
        return to > 0 && (
          <path key={pid} class="life" d={`M${edgeOf(from)} ${yOf(grid, pid)}H${edgeOf(to)}`} />
        );
      })}
      {inView.map((index, place) =>
        session.gapBefore(index) > 0 && (
          <path key={index} class="gap" d={`M${edgeOf(place)} 0V${height}`} />
        )
      )}
      {inView.map((index) => <HandOver key={index} index={index} grid={grid} />)}
      {conflicts.map((conflict, index) => <Join key={index} conflict={conflict} grid={grid} />)}
    </svg>
  );
}

/** An arrow from the thread that loses the processor to the one that gets it. */
function HandOver({ index, grid }: { index: number; grid: Grid }): VNode | null {
  const { pid, successor, kind } = useScene().run.steps[index];
  if (successor === undefined) return null;
  const [from, to] = [yOf(grid, pid), yOf(grid, successor)];
  const back = Math.sign(from - to) * 6;
  const d = `M${xOf(grid, index)} ${from}V${to}m-4 ${back}l4 ${-back}l4 ${back}`;
  return <path class={`hand-over ${kind}`} d={d} />;
}

/** The line between two accesses that conflict. It runs to the edge where an end is out of view. */
function Join({ conflict, grid }: { conflict: Conflict; grid: Grid }): VNode | null {
  const { steps } = useScene().run;
  const { steps: [first, second], isRace } = conflict;
  const { inView, pids, lane } = grid;
  const [from, to] = [steps[first].pid, steps[second].pid];
  if (
    !(second >= inView[0] && first <= inView.at(-1)!) || !pids.includes(from) && !pids.includes(to)
  ) return null;
  const [x1, y1, x2, y2] = [xOf(grid, first), yOf(grid, from), xOf(grid, second), yOf(grid, to)];
  // It runs along the foot of the upper lane, so as to pass no event in between.
  const foot = Math.floor(Math.min(y1, y2) / lane) * lane + lane - 1;
  const start = first < inView[0] ? "" : `${x1} ${y1}L`;
  const end = second > inView.at(-1)! ? "" : `L${x2} ${y2}`;
  const name = isRace ? "race" : "conflict";
  return (
    <g
      class={`join ${name}`}
      role="img"
      aria-label={`${name} of events ${steps[first].number} and ${steps[second].number}`}
    >
      <path d={`M${start}${x1 + SLANT} ${foot}H${x2 - SLANT}${end}`} />
      {x2 - x1 >= LABELLED && <text x={(x1 + x2) / 2} y={foot + 3}>{name}</text>}
    </g>
  );
}

/** The middle of a step's column; or the edge between columns at which it would be. */
function xOf({ left, column, inView }: Grid, index: number): number {
  const before = inView.filter((other) => other < index).length;
  return left + (before + (inView[before] === index ? 0.5 : 0)) * column;
}

/** The line of a thread's lane; or the edge between lanes at which it would be. */
function yOf({ lane, pids }: Grid, pid: number): number {
  return pids.filter((other) => other < pid).length * lane + (pids.includes(pid) ? MIDDLE : 0);
}
