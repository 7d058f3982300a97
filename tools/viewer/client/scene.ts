// What the panels draw from, and the parts that they share.

import { hex } from "../../../abi/names.ts";
import { button, element, span } from "./dom.ts";
import { grouped } from "./format.ts";
import { type MachineState, type Page, USES } from "./machine_state.ts";
import type { Step } from "./recording.ts";
import type { Selected } from "./selection.ts";
import type { Session } from "./session.ts";

/** One step, ready to be drawn. */
export interface Scene {
  session: Session;
  step: Step;
  state: MachineState;
  selected: Selected;
}

/** A list that may be too long to draw. */
export interface LongList<Item> {
  /** Names it from one step to the next. */
  key: string;
  items: readonly Item[];
  /** How many items are drawn until the reader asks for more. */
  limit: number;
  /** As many again are drawn wherever they stand, if they matter. */
  matters?: (item: Item) => boolean;
  draw: (item: Item) => HTMLElement;
}

/** The start of a list, the items that matter, and a button for more. */
export function shortened<Item>({ session }: Scene, list: LongList<Item>): HTMLElement[] {
  const { key, items, matters, draw } = list;
  const limit = list.limit * 4 ** (session.expansions.get(key) ?? 0);
  const extra = matters ? items.slice(limit).filter(matters).slice(0, limit) : [];
  const drawn = [...items.slice(0, limit), ...extra].map(draw);
  const missing = items.length - drawn.length;
  if (missing === 0) return drawn;
  const attributes = { class: "more", "data-key": `more ${key}` };
  return [...drawn, button(attributes, () => session.expand(key), `${grouped(missing)} more`)];
}

/** A button that shows a frame's use and number. It selects `page` if given, or else the frame. */
export function frameChip(scene: Scene, frame: number, page?: Page): HTMLElement {
  const use = scene.state.useOf(frame);
  const name = page ? `pid ${page.pid} page ${hex(page.address)}` : `frame ${frame}`;
  const label = `${name}${page ? `, ${page.bits}, frame ${frame}` : ""}, ${USES[use].label}`;
  return button(
    {
      class: `chip ${use}`,
      title: label,
      "aria-label": label,
      "aria-pressed": String(frame === scene.selected.frame),
      "data-key": name,
    },
    () => scene.session.select(page ? { pid: page.pid, address: page.address } : { frame }),
    span("letter", USES[use].letter),
    String(frame),
  );
}

/** A row of chips for some frames. */
export function frameChips(scene: Scene, key: string, frames: readonly number[]): HTMLElement {
  const chips = shortened(scene, {
    key,
    items: frames,
    limit: 3,
    matters: (frame) => frame === scene.selected.frame,
    draw: (frame) => frameChip(scene, frame),
  });
  return element("div", { class: "chips" }, ...chips);
}
