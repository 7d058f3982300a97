// The buttons and the slider that move through the run.

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { withCommas } from "../../../wording/counted.ts";
import { KINDS } from "../kinds.ts";
import type { Session } from "../model/session.ts";
import { useScene } from "../scene.ts";

const CAUSE = "◎";
const MOVES = [
  ["«", "First event", "Home", -Infinity],
  ["‹", "Previous event", "←", -1],
  ["›", "Next event", "→", 1],
  ["»", "Last event", "End", Infinity],
] as const;

/** The bar that holds them. */
export function Transport(): VNode {
  const { session, step, run: { steps, failures, eventCount } } = useScene();
  const place = `event ${withCommas(step.number)} of ${withCommas(eventCount)}`;
  const ticks = useMemo(() => ticksOf(session), []);
  return (
    <nav class="transport" aria-label="Move through the run">
      {MOVES.map(([symbol, name, key, distance]) => (
        <button
          type="button"
          key={key}
          aria-label={name}
          title={`${name} (${key})`}
          onClick={() => session.move(distance)}
        >
          {symbol}
        </button>
      ))}
      <Jump name={`${CAUSE} Cause`} tone="cause" shortcut="c" to={causesOf(session)} />
      <Jump name={`${KINDS.refused.symbol} Failure`} tone="refused" shortcut="f" to={failures} />
      <Jump
        name={`${KINDS.injection.symbol} Injected`}
        tone="injection"
        shortcut="i"
        to={session.injections}
      />
      <div class="slider">
        <div class="ticks" aria-hidden>{ticks}</div>
        <input
          type="range"
          min={0}
          max={steps.length - 1}
          value={session.index}
          aria-label="Event"
          aria-valuetext={place}
          onInput={({ currentTarget }) => session.goTo(currentTarget.valueAsNumber)}
        />
      </div>
      <output
        class="counter"
        style={{ minWidth: `${2 * withCommas(eventCount).length + "event  of ".length}ch` }}
      >
        {place}
      </output>
    </nav>
  );
}

function Jump(
  { name, tone, shortcut, to }: { name: string; tone: string; shortcut: string; to: number[] },
): VNode | null {
  const { session } = useScene();
  if (to.length === 0) return null;
  return (
    <button
      type="button"
      class={`jump ${tone}`}
      title={`Jump there (${shortcut})`}
      onClick={() => session.cycleThrough(to)}
    >
      {name}
      {to.length > 1 && ` (${withCommas(to.length)})`}
    </button>
  );
}

/** The cause, unless it has a button and a tick already. */
function causesOf({ run: { cause, failures }, injections }: Session): number[] {
  return cause === undefined || [...failures, ...injections].includes(cause) ? [] : [cause];
}

/** The marks above the slider: of each sort, at most one for each hundredth of it. */
function ticksOf(session: Session): VNode[] {
  const { injections, run: { steps, failures } } = session;
  const all = [...steps.keys()];
  const sorts: [string, string, number[]][] = [
    ["eviction", "╻", all.filter((index) => steps[index].kind === "eviction")],
    ["gap", "⋯", all.filter((index) => session.gapBefore(index) > 0)],
    ["injection", KINDS.injection.symbol, injections],
    ["cause", CAUSE, causesOf(session)],
    ["refused", KINDS.refused.symbol, failures],
  ];
  const percentOf = (index: number): number => Math.round(100 * index / (all.length - 1 || 1));
  return sorts.flatMap(([tone, symbol, indexes]) =>
    [...new Set(indexes.map(percentOf))].map((percent) => (
      <span key={tone + percent} class={tone} style={{ left: `${percent}%` }}>{symbol}</span>
    ))
  );
}
