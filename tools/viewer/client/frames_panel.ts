import { element, hint, panel, span } from "./dom.ts";
import { counted, grouped } from "./format.ts";
import { type Use, USES } from "./machine_state.ts";
import { frameChips, type Scene } from "./scene.ts";

/** The panel of physical frames, by use. */
export function framesPanel(scene: Scene): HTMLElement {
  const { state } = scene;
  const { frameCount, freeFrames } = state.counters;
  const byUse = Map.groupBy(
    [...state.frames.keys()].sort((a, b) => a - b),
    (frame) => state.useOf(frame),
  );
  const rows = (Object.keys(USES) as Use[]).flatMap((use) => {
    const frames = byUse.get(use);
    if (!frames) return [];
    const count = span("muted", ` (${grouped(frames.length)})`);
    return [element("div", {}, USES[use].label, count), frameChips(scene, use, frames)];
  });
  const used = frameCount - freeFrames;
  const others = used - state.frames.size;
  return panel(
    "Physical frames",
    hint(
      `${grouped(used)} in use, ${grouped(freeFrames)} free.`,
      others > 0 && ` Not listed: ${counted(others, "frame")}, such as the kernel's records.`,
    ),
    element("div", { class: "uses" }, ...rows),
  );
}
