// The bytes of a frame, a 64-bit word to a row.

import type { VNode } from "preact";
import { PAGE_SIZE } from "../../../../abi/mman.ts";
import { counted } from "../../../wording/counted.ts";
import { Rows } from "../parts/rows.tsx";
import { Hint } from "../parts/text.tsx";
import { type Scene, useScene } from "../scene.ts";

const COLUMNS = 8;

/** They open at those that the event concerns, or else at the first that has changed or is not zero. */
export function Bytes({ frame }: { frame: number }): VNode | null {
  const scene = useScene();
  const { player, state, step } = scene;
  const contents = player.contentsOf(frame);
  if (!contents) {
    return state.frames.get(frame)?.tableOf
      ? null
      : <Hint>Its bytes were not recorded at this event.</Hint>;
  }
  const { bytes, before = bytes } = contents;
  const changed = [...bytes.keys()].filter((offset) => bytes[offset] !== before[offset]);
  const touched = touchedRange(scene, frame);
  const first = touched?.start ?? changed[0] ?? scene.selected.offset ??
    Math.max(0, bytes.findIndex(Boolean));
  const cell = (offset: number, text: string): VNode => {
    const isTouched = touched && offset >= touched.start && offset < touched.end;
    const name = `${isTouched ? "touched" : ""} ${bytes[offset] === 0 ? "zero" : ""}`;
    return bytes[offset] === before[offset]
      ? <span key={offset} class={name}>{text}</span>
      : <mark key={offset} class={name} title={`was ${inHex(before[offset], 2)}`}>{text}</mark>;
  };
  return (
    <>
      <Rows
        class="bytes"
        role="group"
        aria-label="Bytes"
        count={PAGE_SIZE / COLUMNS}
        current={Math.floor(first / COLUMNS)}
        of={step}
      >
        {(row) => {
          const offsets = Array.from({ length: COLUMNS }, (_, column) => row * COLUMNS + column);
          return (
            <div key={row} class="row">
              <span class="number">+{inHex(offsets[0], 3)}</span>
              <span class="hex">{offsets.map((at) => cell(at, inHex(bytes[at], 2)))}</span>
              <span class="letters">{offsets.map((at) => cell(at, asLetter(bytes[at])))}</span>
            </div>
          );
        }}
      </Rows>
      {(touched || changed.length > 0) && (
        <p class="legend muted">
          {touched && <span class="touched">the bytes of this event</span>}
          {changed.length > 0 && (
            <mark>{counted(changed.length, "byte")} changed since the previous event</mark>
          )}
        </p>
      )}
    </>
  );
}

/** The offsets in a frame of the bytes that the current event concerns. */
function touchedRange(
  { step: { place }, state }: Scene,
  frame: number,
): { start: number; end: number } | undefined {
  if (!place?.size) return undefined;
  const { pid, address, size } = place;
  const page = state.frames.get(frame)?.pages.find((page) =>
    page.pid === pid && page.address < address + size && address < page.address + PAGE_SIZE
  );
  return page && { start: Math.max(0, address - page.address), end: address + size - page.address };
}

function inHex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, "0");
}

function asLetter(byte: number): string {
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "·";
}
