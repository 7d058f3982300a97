// Every address space: its mappings, and the frame of each page that is present.

import { PAGE_SIZE } from "../../../abi/mman.ts";
import { hex } from "../../../abi/names.ts";
import { element, hint, notice, panel, span } from "./dom.ts";
import { counted, grouped } from "./format.ts";
import type { Mapping, Process } from "./machine_state.ts";
import { frameChip, type Scene, shortened } from "./scene.ts";

/** The panel of address spaces. */
export function spacesPanel(scene: Scene): HTMLElement {
  const { state: { processes, counters }, step, selected } = scene;
  return panel(
    "Address spaces",
    counters.processesLeftOut > 0 &&
      notice(`Left out here: ${counted(counters.processesLeftOut, "process")}.`),
    counters.rowsLeftOut > 0 &&
      notice(`Left out here: ${grouped(counters.rowsLeftOut)} pages, mappings or frames.`),
    processes.length === 0 && hint("No process is left."),
    ...shortened(scene, {
      key: "processes",
      items: processes,
      limit: 8,
      matters: ({ pid }) => pid === (step.process ?? step.pid) || pid === selected.place?.pid,
      draw: (process) => spaceCard(scene, process),
    }),
  );
}

/** One process's address space. */
export function spaceCard(scene: Scene, { pid, program, mappings }: Process): HTMLElement {
  return element(
    "div",
    { class: "space", role: "group", "aria-label": `pid ${pid}` },
    element(
      "h3",
      {},
      `pid ${pid} `,
      span("muted", program),
      pid === (scene.step.process ?? scene.step.pid) && span("tag", "this event"),
    ),
    ...shortened(scene, {
      key: `mappings ${pid}`,
      items: mappings,
      limit: 12,
      matters: (mapping) => showsSelection(scene, mapping),
      draw: (mapping) => mappingRow(scene, pid, mapping),
    }),
  );
}

/** Whether a mapping holds the selected page, or another page of the same frame. */
export function showsSelection({ selected }: Scene, mapping: Mapping): boolean {
  return mapping === selected.mapping ||
    mapping.pages.some(({ frame }) => frame === selected.frame);
}

/** One mapping. */
export function mappingRow(scene: Scene, pid: number, mapping: Mapping): HTMLElement {
  const { start, end, protection, name, pages } = mapping;
  const chips = shortened(scene, {
    key: `pages ${pid} ${start}`,
    items: pages,
    limit: 5,
    matters: ({ frame }) => frame === scene.selected.frame,
    draw: (page) => frameChip(scene, page.frame, page),
  });
  const size = counted((end - start) / PAGE_SIZE, "page");
  const row = element(
    "div",
    { class: "mapping" },
    element("code", { title: `${hex(start)}-${hex(end)}` }, hex(start)),
    element("code", { class: "protection" }, protection),
    span("name", name && `${name} `, span("muted size", `(${size})`)),
    element(
      "div",
      { class: pages.length > 1 ? "chips many" : "chips" },
      ...chips,
      pages.length === 0 && span("muted absent", "absent"),
    ),
  );
  row.classList.toggle("related", showsSelection(scene, mapping));
  row.classList.toggle("selected", mapping === scene.selected.mapping);
  return row;
}
