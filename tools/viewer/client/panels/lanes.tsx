// The timeline: a lane for each thread, and a column for each event in view.

import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { withCommas } from "../../../wording/counted.ts";
import { KINDS, START_UP } from "../kinds.ts";
import { livesIn } from "../model/lives.ts";
import { useSize } from "../parts/use_size.ts";
import { useScene } from "../scene.ts";
import { type Grid, LaneLines } from "./lane_lines.tsx";

/** Sizes, in pixels. Where there is room, an event has a caption. */
const [LEAST_COLUMN, CAPTIONED_COLUMN, MOST_COLUMN] = [22, 44, 80];
const [LANE, CAPTIONED_LANE] = [28, 42];
const [LABEL, NARROW_LABEL, NARROW] = [130, 56, 600];
/** With more lanes than this, only those with an event in view are drawn. */
const STEADY_LANES = 6;

/** The events around the current one. */
export function Lanes(): VNode {
  const { run: { steps }, step, session: { visible, position } } = useScene();
  const box = useRef<HTMLElement>(null);
  const { width } = useSize(box);
  const lives = useMemo(() => livesIn(steps), []);
  const left = width < NARROW ? NARROW_LABEL : LABEL;
  const count = Math.max(1, Math.min(visible.length, Math.floor((width - left) / LEAST_COLUMN)));
  const column = Math.min(MOST_COLUMN, (width - left) / count);
  const lane = column >= CAPTIONED_COLUMN ? CAPTIONED_LANE : LANE;
  const first = useFirstColumn(position, count, visible);
  const inView = visible.slice(first, first + count);
  const busy = inView.flatMap((index) => [steps[index].pid, steps[index].successor ?? []].flat());
  const pids = [...lives.size <= STEADY_LANES ? lives.keys() : new Set(busy)].sort((a, b) => a - b);
  const grid: Grid = { left, column, lane, inView, pids };

  useLayoutEffect(() => {
    const { scrollTop, clientHeight } = box.current!;
    const top = pids.indexOf(step.pid) * lane;
    if (top < scrollTop || top + lane > scrollTop + clientHeight) {
      box.current!.scrollTop = top - (clientHeight - lane) / 2;
    }
  }, [step, first]);
  const height = `${Math.min(lives.size, STEADY_LANES) * lane + 2}px`;
  return (
    <section ref={box} class="lanes" aria-label="Timeline" style={{ height }}>
      {width > 0 && <LaneLines grid={grid} lives={lives} />}
      {pids.map((pid) => (
        <div
          key={pid}
          class="lane"
          role="group"
          aria-label={`pid ${pid}`}
          style={{ height: `${lane}px` }}
        >
          <span class="label" style={{ width: `${left}px` }}>
            <b>pid {pid}</b> {left === LABEL && <span class="muted">{lives.get(pid)!.name}</span>}
          </span>
          {inView.map((index, place) =>
            steps[index].pid === pid && <Mark key={index} index={index} place={place} grid={grid} />
          )}
        </div>
      ))}
    </section>
  );
}

/** The place, among the visible steps, of the leftmost column. It stays while the current one is in view. */
function useFirstColumn(position: number, count: number, visible: readonly number[]): number {
  const last = useRef({ first: 0, count, visible });
  const { first, ...was } = last.current;
  const stays = was.count === count && was.visible === visible && position >= first &&
    position < first + count;
  // What follows a cause matters more than what came before it.
  const wanted = stays ? first : position - Math.floor(count / 3);
  last.current = { first: Math.max(0, Math.min(wanted, visible.length - count)), count, visible };
  return last.current.first;
}

function Mark({ index, place, grid }: { index: number; place: number; grid: Grid }): VNode {
  const { run, session } = useScene();
  const { number, kind, text } = run.steps[index];
  const isFold = session.foldedAt(index) !== undefined;
  const { symbol, label } = isFold ? START_UP : KINDS[kind];
  const name = `${withCommas(number)}: ${isFold ? label : text}`;
  const isJoined = run.conflicts.some(({ steps }) => steps.includes(index));
  const isHandOver = run.steps[index].successor !== undefined;
  // The arrow keys reach every event, so Tab need not stop at each.
  return (
    <button
      type="button"
      class={`mark ${isFold ? "switch" : kind}`}
      style={{ left: `${grid.left + place * grid.column}px`, width: `${grid.column}px` }}
      title={name}
      aria-label={name}
      aria-current={index === session.index || undefined}
      tabindex={-1}
      onClick={() => session.goTo(index)}
    >
      <span class={`symbol ${isJoined ? "joined" : session.told.has(index) ? "told" : ""}`}>
        {symbol}
      </span>
      {grid.lane === CAPTIONED_LANE && !isHandOver && (
        <span class="caption">{isFold ? label : /\w[\w-]*/.exec(text)?.[0]}</span>
      )}
    </button>
  );
}
