// The selected page, its bytes, its frame, and every other way to reach that frame.

import type { VNode } from "preact";
import { PAGE_SIZE } from "../../../../abi/mman.ts";
import { hex } from "../../../../abi/names.ts";
import { counted } from "../../../wording/counted.ts";
import { type Page, USES } from "../model/machine_state.ts";
import type { Selected } from "../model/selection.ts";
import { FrameChip } from "../parts/chips.tsx";
import { Shortened } from "../parts/shortened.tsx";
import { Hint, Notice, Panel } from "../parts/text.tsx";
import { type Scene, useScene } from "../scene.ts";
import { Bytes } from "./bytes.tsx";

/** The panel. */
export function SelectionPanel(): VNode {
  const scene = useScene();
  const { session, selected, selected: { place, mapping, frame } } = scene;
  const { processesLeftOut, objectsLeftOut, rowsLeftOut } = scene.state.counters;
  const original = copiedFrame(scene);
  return (
    <Panel title="Page and frame" name="selection">
      {session.selection && (
        <button
          type="button"
          class="corner"
          title="Follow each event's page (Esc)"
          onClick={() => session.select(undefined)}
        >
          Unpin
        </button>
      )}
      {place && (
        <p>
          Page <code>{hex(place.address)}</code> of pid {place.pid}
          {mapping?.name && ` (${mapping.name})`} {whereabouts(selected)}
        </p>
      )}
      {!place && frame === undefined && (
        <Hint>Select a page or a frame, to see its bytes and everything that maps it.</Hint>
      )}
      {frame !== undefined && <FrameCard number={frame} />}
      {frame !== undefined && <Bytes frame={frame} />}
      {original !== undefined && <p>It was copied just now. The original:</p>}
      {original !== undefined && <FrameCard number={original} />}
      {frame !== undefined && processesLeftOut + objectsLeftOut + rowsLeftOut > 0 && (
        <Notice>Part of the machine is left out here, so the frame may have other users.</Notice>
      )}
    </Panel>
  );
}

function whereabouts({ page, swapped, mapping }: Selected): string {
  if (page) return "is in:";
  if (swapped) return `is in swap, in slot ${swapped.slot}.`;
  return mapping ? "has no entry in the page table yet." : "is not mapped.";
}

/** The frame that the selected page had, if this very event has given it a copy. */
function copiedFrame({ step: { fault, stateOf }, selected: { page } }: Scene): number | undefined {
  if (fault?.resolution !== "copy-on-write" || stateOf !== undefined) return undefined;
  const leaf = fault.walk[2];
  const isFaultingPage = page?.address === fault.address - fault.address % PAGE_SIZE;
  const copied = isFaultingPage && leaf?.bits.endsWith("V") && page.frame !== leaf.frame &&
    page.bits.includes("W");
  return copied ? leaf.frame : undefined;
}

/** A frame, above everything that refers to it. */
function FrameCard({ number }: { number: number }): VNode {
  const { state, selected } = useScene();
  const frame = state.frames.get(number);
  if (!frame) return <Hint>No listed page, page table or object has frame {number} now.</Hint>;
  const { pages, holder, tableOf } = frame;
  const use = USES[state.useOf(number)].label;
  return (
    <div class="frame" role="group" aria-label={`frame ${number}`}>
      <h3 title={`physical address ${hex(number * PAGE_SIZE)}`}>
        <FrameChip frame={number} /> frame {number}{" "}
        <span class="muted">{tableOf ? use : `${use}, ${counted(pages.length, "mapping")}`}</span>
      </h3>
      <Shortened items={pages} limit={8} matters={(page) => page === selected.page}>
        {(page) => <Sharer key={`${page.pid} ${page.address}`} page={page} />}
      </Shortened>
      {holder && <div class="branch">{holder.name} holds it as page {holder.index}</div>}
      {tableOf && (
        <div class="branch">
          {tableOf.root === number ? "the root" : "a"} page table of pid {tableOf.pid}
        </div>
      )}
    </div>
  );
}

/** One mapping of a frame. */
function Sharer({ page }: { page: Page }): VNode {
  const { session, selected } = useScene();
  const { pid, address, bits, protection } = page;
  const access = bits.includes("W")
    ? "writable"
    : protection.includes("w")
    ? "W on next store"
    : bits.includes("U")
    ? "read-only"
    : "no access";
  return (
    <div class="branch">
      <button
        type="button"
        class="sharer"
        aria-pressed={page === selected.page}
        onClick={() => session.select({ pid, address })}
      >
        <b>pid {pid}</b> <code>{hex(address)} {bits}</code> <span class="access">{access}</span>
      </button>
    </div>
  );
}
