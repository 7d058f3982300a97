import type { VNode } from "preact";
import { counted } from "../../../wording/counted.ts";
import { FrameChips } from "../parts/chips.tsx";
import { Shortened } from "../parts/shortened.tsx";
import { Notice, Panel } from "../parts/text.tsx";
import { useScene } from "../scene.ts";

/** The panel of IPC objects, and of the files and pipes that have pages, if there are any. */
export function ObjectsPanel(): VNode | null {
  const { objects, counters: { objectsLeftOut } } = useScene().state;
  if (objects.length === 0) return null;
  return (
    <Panel title="IPC objects and files" name="objects">
      {objectsLeftOut > 0 && <Notice>Left out here: {counted(objectsLeftOut, "object")}.</Notice>}
      <Shortened items={objects} limit={12}>
        {({ name, description, frames, slots }) => (
          <div key={name} class="object">
            <span class="name">
              <b>{name}</b>{" "}
              <span class="muted">
                {description}
                {slots.length > 0 && `, ${counted(slots.length, "page")} in swap`}
              </span>
            </span>
            <FrameChips frames={frames} />
          </div>
        )}
      </Shortened>
    </Panel>
  );
}
