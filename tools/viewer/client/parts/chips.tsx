// The small buttons that stand for frames, and for pages in swap.

import type { VNode } from "preact";
import { hex } from "../../../../abi/names.ts";
import { type Page, type SwappedPage, USES } from "../model/machine_state.ts";
import { useScene } from "../scene.ts";
import { Shortened } from "./shortened.tsx";

/** Shows a frame's use and number. It selects `page` if given, or else the frame. */
export function FrameChip({ frame, page }: { frame: number; page?: Page }): VNode {
  const { state, selected, session } = useScene();
  const use = state.useOf(frame);
  const label = `${page ? `pid ${page.pid} page ${hex(page.address)}, ${page.bits}, ` : ""}` +
    `frame ${frame}, ${USES[use].label}`;
  return (
    <button
      type="button"
      class={`chip ${use}`}
      title={label}
      aria-label={label}
      aria-pressed={frame === selected.frame}
      onClick={() => session.select(page ? { pid: page.pid, address: page.address } : { frame })}
    >
      <span class="letter">{USES[use].letter}</span>
      {frame}
    </button>
  );
}

/** A row of chips for some frames. */
export function FrameChips({ frames }: { frames: readonly number[] }): VNode {
  const { selected } = useScene();
  return (
    <div class="chips">
      <Shortened items={frames} limit={3} matters={(frame) => frame === selected.frame}>
        {(frame) => <FrameChip key={frame} frame={frame} />}
      </Shortened>
    </div>
  );
}

/** Shows the slot that a page is in, and selects the page. */
export function SlotChip({ page }: { page: SwappedPage }): VNode {
  const { selected, session } = useScene();
  const { pid, address, slot } = page;
  const label = `pid ${pid} page ${hex(address)}, in swap slot ${slot}`;
  return (
    <button
      type="button"
      class="chip swapped"
      title={label}
      aria-label={label}
      aria-pressed={page === selected.swapped}
      onClick={() => session.select({ pid, address })}
    >
      <span class="letter">↓</span>
      {slot}
    </button>
  );
}
