/// <reference lib="dom" />
// Puts the page together. It is drawn again whenever the session changes.

import type { VNode } from "preact";
import { useEffect, useMemo, useReducer } from "preact/hooks";
import { KeyHelp, listenToKeys } from "./keys.tsx";
import { Player } from "./model/player.ts";
import { lookUp, pageInFocus } from "./model/selection.ts";
import { Session } from "./model/session.ts";
import { CountsPanel } from "./panels/counts_panel.tsx";
import { DeadlockPanel } from "./panels/deadlock_panel.tsx";
import { EventList } from "./panels/event_list.tsx";
import { EventPanel } from "./panels/event_panel.tsx";
import { FilterBar } from "./panels/filter_bar.tsx";
import { FramesPanel } from "./panels/frames_panel.tsx";
import { Lanes } from "./panels/lanes.tsx";
import { ObjectsPanel } from "./panels/objects_panel.tsx";
import { SelectionPanel } from "./panels/selection_panel.tsx";
import { SourcePanel } from "./panels/source_panel.tsx";
import { SpacesPanel } from "./panels/spaces_panel.tsx";
import { StoryPanel } from "./panels/story_panel.tsx";
import { Header, Outputs } from "./panels/summary.tsx";
import { SwapPanel } from "./panels/swap_panel.tsx";
import { Transport } from "./panels/transport.tsx";
import { SceneContext } from "./scene.ts";
import type { ViewedRun } from "./viewed_run.ts";

interface ViewerProps {
  run: ViewedRun;
  /** The number of the event to open at. The default is the cause. */
  event?: number;
}

/** Shows one run. Another run needs another `key`. */
export function Viewer({ run, event }: ViewerProps): VNode {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  const session = useMemo(() => new Session(run, redraw, event), []);
  const player = useMemo(() => new Player(run.steps), []);
  useEffect(() => listenToKeys(session), []);

  const { index, selection } = session;
  const state = player.stateAt(index);
  const selected = lookUp(selection ?? pageInFocus(run.steps, index, state), state);
  return (
    <SceneContext value={{ run, session, player, step: run.steps[index], state, selected }}>
      <div class="viewer">
        <div class="layout">
          <Header run={run} />
          <div class="timeline">
            <Transport />
            <Lanes />
            <FilterBar />
          </div>
          <main>
            <div class="column log">
              <StoryPanel />
              <Outputs run={run} />
              <EventList />
            </div>
            <DeadlockPanel />
            <div class="column detail">
              <EventPanel />
              <SourcePanel />
            </div>
            <div class="column machine">
              <SelectionPanel />
              <SwapPanel />
              <SpacesPanel />
              <FramesPanel />
              <ObjectsPanel />
              <CountsPanel />
            </div>
          </main>
          <KeyHelp />
        </div>
      </div>
    </SceneContext>
  );
}
