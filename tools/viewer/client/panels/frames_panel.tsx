import { Fragment, type VNode } from "preact";
import { counted, withCommas } from "../../../wording/counted.ts";
import { type Use, USES } from "../model/machine_state.ts";
import { FrameChips } from "../parts/chips.tsx";
import { Hint, Panel } from "../parts/text.tsx";
import { useScene } from "../scene.ts";

/** The panel of physical frames, by use. */
export function FramesPanel(): VNode {
  const { state, state: { frames, counters: { frameCount, freeFrames } } } = useScene();
  const byUse = Map.groupBy(
    [...frames.keys()].sort((a, b) => a - b),
    (frame) => state.useOf(frame),
  );
  const used = frameCount - freeFrames;
  const others = used - frames.size;
  return (
    <Panel title="Physical frames" name="frames">
      <Hint>
        {withCommas(used)} in use, {withCommas(freeFrames)} free.
        {others > 0 && ` Not listed: ${counted(others, "frame")}, such as the kernel's records.`}
      </Hint>
      <div class="uses">
        {(Object.keys(USES) as Use[]).filter((use) => byUse.has(use)).map((use) => (
          <Fragment key={use}>
            <div>
              {USES[use].label} <span class="muted">({withCommas(byUse.get(use)!.length)})</span>
            </div>
            <FrameChips frames={byUse.get(use)!} />
          </Fragment>
        ))}
      </div>
    </Panel>
  );
}
