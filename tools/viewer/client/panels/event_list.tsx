import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { counted, withCommas } from "../../../wording/counted.ts";
import { KINDS, START_UP } from "../kinds.ts";
import { Rows } from "../parts/rows.tsx";
import { useScene } from "../scene.ts";

/** The events that pass the filter, one a line. */
export function EventList(): VNode {
  const { run: { steps, eventCount }, session: { index, visible, position } } = useScene();
  const lastPid = useMemo(() => steps.reduce((most, { pid }) => Math.max(most, pid), 0), []);
  const style = {
    "--number-width": `${withCommas(eventCount).length}ch`,
    "--pid-width": `${`pid ${lastPid}`.length}ch`,
  };
  return (
    <Rows
      class="panel events"
      role="listbox"
      aria-label="Events"
      aria-activedescendant={`step-${index}`}
      style={style}
      count={Math.max(1, visible.length)}
      current={position}
      of={visible}
    >
      {(row) =>
        visible.length > 0
          ? <EventRow key={visible[row]} row={row} />
          : <p class="row muted">No event passes the filter.</p>}
    </Rows>
  );
}

function EventRow({ row }: { row: number }): VNode {
  const { run, session, session: { visible } } = useScene();
  const index = visible[row];
  const { number, pid, kind, text } = run.steps[index];
  const gap = session.gapBefore(index);
  const folded = session.foldedAt(index);
  const choose = (): void => {
    if (folded) session.refilter({ showsStartUp: true });
    session.goTo(index);
  };
  return (
    <div
      id={`step-${index}`}
      class={`row ${folded ? "switch muted" : kind}`}
      role="option"
      title={folded ? "Unfold" : text}
      aria-selected={index === session.index}
      aria-posinset={row + 1}
      aria-setsize={visible.length}
      onClick={choose}
    >
      <span class="number">{withCommas(number)}</span>
      <span class="pid">pid {pid}</span>
      <span class="symbol">{(folded ? START_UP : KINDS[kind]).symbol}</span>
      {gap > 0 && <span class="tag gap">after {counted(gap, "event")} left out</span>}
      <span class="text">
        {folded ? `start-up: ${counted(folded, "event")} before the program's own` : text}
      </span>
    </div>
  );
}
