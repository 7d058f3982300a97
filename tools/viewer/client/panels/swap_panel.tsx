import type { VNode } from "preact";
import { counted, withCommas } from "../../../wording/counted.ts";
import { Hint, Panel } from "../parts/text.tsx";
import { useScene } from "../scene.ts";

/** How full swap is now, and how much the run uses it, if the machine has any. */
export function SwapPanel(): VNode | null {
  const { run: { counts, paging }, state: { frames, counters: { slotCount, freeSlots } } } =
    useScene();
  if (!slotCount) return null;
  const total = (name: string): number => Number(counts.find(([first]) => first === name)![1]);
  const resident = [...frames.values()].filter(({ tableOf }) => !tableOf).length;
  return (
    <Panel title="Swap" name="paging">
      {paging.length > 0 && (
        <p>
          <b>The machine:</b> {paging.join(", ")}.
        </p>
      )}
      <p>
        <b>Now:</b> {counted(resident, "page")} listed in RAM, and{" "}
        {withCommas(slotCount - freeSlots)} of {counted(slotCount, "slot")} in use.
      </p>
      <p>
        <b>In the whole run:</b> {counted(total("evictions"), "eviction")},{" "}
        {counted(total("swap-outs"), "write")} to swap and {counted(total("swap-ins"), "read")}{" "}
        from it.
      </p>
      <Hint>A page that is marked ↓ is in the slot with that number.</Hint>
    </Panel>
  );
}
