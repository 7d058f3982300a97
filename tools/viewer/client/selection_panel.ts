// The selected page, its frame, and every other way to reach that frame.

import { PAGE_SIZE } from "../../../abi/mman.ts";
import { hex } from "../../../abi/names.ts";
import { button, type Content, element, hint, notice, panel, span } from "./dom.ts";
import { counted } from "./format.ts";
import { type Page, USES } from "./machine_state.ts";
import { frameChip, type Scene, shortened } from "./scene.ts";

/** The panel of the selection. */
export function selectionPanel(scene: Scene): HTMLElement {
  const { session, selected: { place, frame } } = scene;
  const { processesLeftOut, objectsLeftOut, rowsLeftOut } = scene.state.counters;
  const original = copiedFrame(scene);
  const release = button(
    { class: "release", "data-key": "release", title: "Follow each event's page (Esc)" },
    () => session.select(undefined),
    "Unpin",
  );
  return panel(
    "Page and frame",
    session.selection && release,
    place ? placeSummary(scene, place.pid, place.address) : frame === undefined &&
      hint("Select a page or a frame, to see everything that maps it."),
    frame !== undefined && frameCard(scene, frame),
    original !== undefined && element("p", {}, "It was copied just now. The original:"),
    original !== undefined && frameCard(scene, original),
    frame !== undefined && processesLeftOut + objectsLeftOut + rowsLeftOut > 0 &&
      notice("Part of the machine is left out here, so the frame may have other users."),
  );
}

/** The frame that the selected page had, if this very event has given it a copy. */
export function copiedFrame({ step, selected }: Scene): number | undefined {
  const { fault, stateOf } = step;
  if (fault?.resolution !== "copy-on-write" || stateOf !== undefined) return undefined;
  const { page } = selected;
  const leaf = fault.walk[2];
  const isFaultingPage = page?.address === fault.address - fault.address % PAGE_SIZE;
  const copied = isFaultingPage && leaf?.bits.endsWith("V") && page.frame !== leaf.frame &&
    page.bits.includes("W");
  return copied ? leaf.frame : undefined;
}

/** Says what is at an address. */
export function placeSummary({ selected }: Scene, pid: number, address: number): HTMLElement {
  const { mapping, page } = selected;
  return element(
    "p",
    {},
    "Page ",
    element("code", {}, hex(address)),
    ` of pid ${pid}`,
    !!mapping?.name && ` (${mapping.name})`,
    page ? " is in:" : mapping ? " has no entry in the page table yet." : " is not mapped.",
  );
}

/** A frame, above everything that refers to it. */
export function frameCard(scene: Scene, number: number): HTMLElement {
  const frame = scene.state.frames.get(number);
  if (!frame) return hint(`No listed page, page table or object has frame ${number} now.`);
  const { pages, holder, tableOf } = frame;
  const branch = (...contents: Content[]): HTMLElement =>
    element("div", { class: "branch" }, ...contents);
  const use = USES[scene.state.useOf(number)].label;
  return element(
    "div",
    { class: "frame", role: "group", "aria-label": `frame ${number}` },
    element(
      "h3",
      { title: `physical address ${hex(number * PAGE_SIZE)}` },
      frameChip(scene, number),
      ` frame ${number} `,
      span("muted", tableOf ? use : `${use}, ${counted(pages.length, "mapping")}`),
    ),
    ...shortened(scene, {
      key: "sharers",
      items: pages,
      limit: 16,
      matters: (page) => page === scene.selected.page,
      draw: (page) => branch(sharerButton(scene, page)),
    }),
    holder && branch(`${holder.name} holds it as page ${holder.index}`),
    tableOf &&
      branch(`${tableOf.root === number ? "the root" : "a"} page table of pid ${tableOf.pid}`),
  );
}

/** One mapping of a frame. */
export function sharerButton({ session, selected }: Scene, page: Page): HTMLElement {
  const { pid, address, bits, protection } = page;
  const access = bits.includes("W")
    ? "writable"
    : protection.includes("w")
    ? "W on next store"
    : bits.includes("U")
    ? "read-only"
    : "no access";
  return button(
    {
      class: "sharer",
      "aria-pressed": String(page === selected.page),
      "data-key": `sharer ${pid} ${address}`,
    },
    () => session.select({ pid, address }),
    element("b", {}, `pid ${pid} `),
    element("code", {}, `${hex(address)} ${bits} `),
    span("access", access),
  );
}
