import { element, span } from "./dom.ts";
import { grouped } from "./format.ts";
import { type Kind, KINDS } from "./kinds.ts";
import type { Session } from "./session.ts";

/** A search box, and a checkbox for each kind of event in the run, which is also the legend. */
export function filterBar(session: Session): HTMLElement {
  const hidden = new Set<Kind>();
  const search = element("input", {
    type: "search",
    "aria-label": "Filter",
    placeholder: "Filter: shmat pid:3",
  });
  search.addEventListener("input", () => session.filter(search.value, hidden));
  const byKind = Map.groupBy(session.recording.steps, ({ kind }) => kind);
  const toggles = (Object.keys(KINDS) as Kind[]).filter((kind) => byKind.has(kind)).map((kind) => {
    const box = element("input", { type: "checkbox", checked: true });
    box.addEventListener("change", () => {
      if (box.checked) hidden.delete(kind);
      else hidden.add(kind);
      session.filter(search.value, hidden);
    });
    return element(
      "label",
      { class: kind },
      box,
      span("symbol", KINDS[kind].symbol),
      KINDS[kind].label,
      span("muted", grouped(byKind.get(kind)!.length)),
    );
  });
  return element("div", { class: "filters", role: "search" }, search, ...toggles);
}
