import type { ComponentChildren, VNode } from "preact";
import { useMemo } from "preact/hooks";
import { withCommas } from "../../../wording/counted.ts";
import { type Kind, KINDS } from "../kinds.ts";
import { useScene } from "../scene.ts";

/** A search box, and a checkbox for each kind of event in the run, which is also the legend. */
export function FilterBar(): VNode {
  const { run, session, session: { filter, told, startUps } } = useScene();
  const byKind = useMemo(() => Map.groupBy(run.steps, ({ kind }) => kind), []);
  const show = (kind: Kind, isShown: boolean): void => {
    const others = [...filter.hidden].filter((other) => other !== kind);
    session.refilter({ hidden: new Set(isShown ? others : [...others, kind]) });
  };
  return (
    <div class="filters" role="search">
      <input
        type="search"
        aria-label="Filter"
        placeholder="Filter: shmat pid:3"
        onInput={({ currentTarget }) => session.refilter({ query: currentTarget.value })}
      />
      {told.size > 0 && (
        <Toggle
          isOn={filter.onlyTold}
          set={(onlyTold) => session.refilter({ onlyTold })}
        >
          <b>only the story</b>
        </Toggle>
      )}
      {startUps.size > 0 && (
        <Toggle
          isOn={filter.showsStartUp}
          set={(showsStartUp) => session.refilter({ showsStartUp })}
        >
          start-up
        </Toggle>
      )}
      {(Object.keys(KINDS) as Kind[]).filter((kind) => byKind.has(kind)).map((kind) => (
        <Toggle
          key={kind}
          isOn={!filter.hidden.has(kind)}
          set={(isOn) => show(kind, isOn)}
        >
          <span class={`symbol ${kind}`}>{KINDS[kind].symbol}</span>
          {KINDS[kind].label}
          <span class="muted">{withCommas(byKind.get(kind)!.length)}</span>
        </Toggle>
      ))}
    </div>
  );
}

function Toggle(
  { isOn, set, children }: { isOn: boolean; set(isOn: boolean): void; children: ComponentChildren },
): VNode {
  return (
    <label>
      <input
        type="checkbox"
        checked={isOn}
        onChange={({ currentTarget }) => set(currentTarget.checked)}
      />
      {children}
    </label>
  );
}
