// Panels are built afresh at every step. The reader must not lose their place in them.

import { fill } from "./dom.ts";

/** Replaces a column's panels, and carries over their scrolling and the focus. */
export function redraw(column: HTMLElement, ...panels: HTMLElement[]): void {
  const focused = column.querySelector<HTMLElement>(":focus");
  const focusedPanel = [...column.children].findIndex((panel) => panel.contains(focused));
  const offsets = [...column.children].map(({ scrollTop }) => scrollTop);
  fill(column, ...panels);
  offsets.forEach((offset, index) => panels[index].scrollTop = offset);
  [...panels[focusedPanel]?.querySelectorAll("button") ?? []]
    .find((button) => button.dataset.key === focused?.dataset.key)
    ?.focus({ preventScroll: true });
}

/** Scrolls a row's panel until the row shows. `scrollIntoView` would move the page too. */
export function reveal(row: HTMLElement | null | undefined): void {
  const panel = row?.closest("section");
  if (!row || !panel) return;
  const top = row.offsetTop - panel.scrollTop;
  const headingHeight = panel.querySelector("h2")?.offsetHeight ?? 0;
  if (top >= headingHeight && top + row.offsetHeight <= panel.clientHeight) return;
  panel.scrollTop = row.offsetTop - Math.max(0, panel.clientHeight - row.offsetHeight) / 2;
}
