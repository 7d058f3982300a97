// Puts the page together.

import { element, fill, hint } from "./dom.ts";
import { EventList } from "./event_list.ts";
import { eventPanel } from "./event_panel.ts";
import { filterBar } from "./filter_bar.ts";
import { framesPanel } from "./frames_panel.ts";
import { bindKeys, keyHelp } from "./keys.ts";
import { Lanes } from "./lanes.ts";
import { objectsPanel } from "./objects_panel.ts";
import { Player } from "./player.ts";
import type { Recording, Step } from "./recording.ts";
import { redraw, reveal } from "./redraw.ts";
import { lookUp, pageOfStep } from "./selection.ts";
import { selectionPanel } from "./selection_panel.ts";
import { Session } from "./session.ts";
import { spacesPanel } from "./spaces_panel.ts";
import { outputs, summary } from "./summary.ts";
import { Transport } from "./transport.ts";

/** Shows a recording, which comes as gzipped JSON in base64. */
export async function start(data: string): Promise<void> {
  const bytes = Uint8Array.from(atob(data), (character) => character.charCodeAt(0));
  const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const recording: Recording = await new Response(json).json();
  document.title = `${recording.title} · kernlet`;
  if (recording.steps.length > 0) show(new Session(recording));
  else fill(document.body, summary(recording), element("main", {}, hint("The run had no events.")));
}

/** Builds the page, and draws it again whenever the session changes. */
export function show(session: Session): void {
  const { recording } = session;
  const player = new Player(recording.steps);
  const transport = new Transport(session);
  const lanes = new Lanes(session);
  const list = new EventList(session);
  const filters = filterBar(session);
  const detail = element("div", { class: "column" });
  const machine = element("div", { class: "column machine" });
  const log = element("div", { class: "log" }, list.root, ...outputs(recording));
  fill(
    document.body,
    summary(recording),
    element("div", { class: "timeline" }, transport.root, lanes.root, filters),
    element("main", {}, log, detail, machine),
    keyHelp(),
  );
  bindKeys(session, list.root, filters.querySelector("input")!);

  let drawnStep: Step | undefined;
  session.onChange = () => {
    const step = recording.steps[session.index];
    const state = player.stateAt(session.index);
    const selected = lookUp(session.selection ?? pageOfStep(step, state), state);
    const scene = { session, step, state, selected };
    redraw(detail, eventPanel(scene), selectionPanel(scene));
    redraw(machine, spacesPanel(scene), framesPanel(scene), objectsPanel(scene));
    if (step !== drawnStep) reveal(machine.querySelector(".mapping.selected"));
    drawnStep = step;
    for (const part of [transport, lanes, list]) part.draw();
  };
  session.onChange();
}
