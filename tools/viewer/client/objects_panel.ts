import { element, hint, notice, panel, span } from "./dom.ts";
import { counted } from "./format.ts";
import { frameChips, type Scene, shortened } from "./scene.ts";

/** The panel of IPC objects, and of the files and pipes that hold frames. */
export function objectsPanel(scene: Scene): HTMLElement {
  const { objects, counters: { objectsLeftOut } } = scene.state;
  return panel(
    "IPC objects and files",
    objectsLeftOut > 0 && notice(`Left out here: ${counted(objectsLeftOut, "object")}.`),
    objects.length === 0 && hint("None."),
    ...shortened(scene, {
      key: "objects",
      items: objects,
      limit: 12,
      draw: ({ name, description, frames }) =>
        element(
          "div",
          { class: "object" },
          span("name", element("b", {}, name), " ", span("muted", description)),
          frameChips(scene, name, frames),
        ),
    }),
  );
}
