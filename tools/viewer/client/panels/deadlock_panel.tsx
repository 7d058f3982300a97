import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { counted } from "../../../wording/counted.ts";
import { type Arrow, arrowsBetween } from "../model/wait_graph.ts";
import { Hint, Notice, Panel, StepLink } from "../parts/text.tsx";
import { useScene } from "../scene.ts";

/** The pixels from a row to the innermost track, and from one track to the next. */
const [FIRST_TRACK, TRACK] = [18, 9];

/** Who waits for whom, if the run ends in a deadlock. */
export function DeadlockPanel(): VNode | null {
  const { deadlock } = useScene().run;
  const arrows = useMemo(() => arrowsBetween(deadlock?.waiters ?? []), []);
  if (!deadlock) return null;
  const inCircle = new Set(arrows.filter(({ isInCircle }) => isInCircle).map(({ from }) => from));
  return (
    <Panel title="Who waits for whom" name="deadlock">
      <div class="wait-graph">
        {deadlock.waiters.map(({ pid, where, text, step }, row) => (
          <div
            key={pid}
            class={inCircle.has(row) ? "waiter circle" : "waiter"}
            style={{ gridRow: `${row + 1}` }}
          >
            <StepLink step={step}>
              <b>pid {pid}</b> {text} <span class="where muted">{where}</span>
            </StepLink>
          </div>
        ))}
        {arrows.map((arrow) => {
          const label = `pid ${deadlock.waiters[arrow.from].pid} waits for pid ${
            deadlock.waiters[arrow.to].pid
          }`;
          return <ArrowLine key={label} arrow={arrow} label={label} />;
        })}
      </div>
      <Hint>
        This is how the run ends. {arrows.length === 0
          ? "No living thread is known to be one that could wake another."
          : "An arrow points to a thread that could end the wait."}
        {inCircle.size > 0 && " The bold arrows form a circle."}
      </Hint>
      {deadlock.leftOut > 0 && (
        <Notice>Left out here: {counted(deadlock.leftOut, "more thread")}.</Notice>
      )}
    </Panel>
  );
}

/** Three sides of a box, which the style sheet stretches from one row to another. */
function ArrowLine({ arrow, label }: { arrow: Arrow; label: string }): VNode {
  const { from, to, track, isInCircle } = arrow;
  const way = to > from ? "down" : to < from ? "up" : "up itself";
  const style = {
    gridRow: `${Math.min(from, to) + 1} / span ${Math.abs(to - from) || 1}`,
    width: `${FIRST_TRACK + track * TRACK}px`,
  };
  return (
    <div
      class={`arrow ${way}${isInCircle ? " circle" : ""}`}
      role="img"
      aria-label={label}
      style={style}
    />
  );
}
