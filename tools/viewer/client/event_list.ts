import { element, fill, hint, span } from "./dom.ts";
import { counted, grouped } from "./format.ts";
import { KINDS } from "./kinds.ts";
import type { Session } from "./session.ts";

/** The height of a row of the list, in pixels. */
export const ROW_HEIGHT = 22;

/** The events that pass the filter, one a line. Only the rows in view exist. */
export class EventList {
  readonly root: HTMLElement;
  readonly #rows = element("div", { class: "rows" });
  readonly #session: Session;
  #revealed: { index: number; visible: number[] } | undefined;

  constructor(session: Session) {
    this.#session = session;
    const attributes = { class: "events", role: "listbox", "aria-label": "Events", tabindex: 0 };
    this.root = element("div", attributes, this.#rows);
    const { steps, eventCount } = session.recording;
    const widestPid = steps.reduce((most, { pid }) => Math.max(most, pid), 0);
    this.root.style.setProperty("--number-width", `${grouped(eventCount).length}ch`);
    this.root.style.setProperty("--pid-width", `${`pid ${widestPid}`.length}ch`);
    this.root.addEventListener("scroll", () => this.#drawRows());
    new ResizeObserver(() => this.#drawRows()).observe(this.root);
  }

  /** Draws the list, and scrolls to the current event if that or the filter has changed. */
  draw(): void {
    const { index, visible, position } = this.#session;
    this.#rows.style.height = `${visible.length * ROW_HEIGHT}px`;
    if (this.#revealed?.index !== index || this.#revealed.visible !== visible) {
      const { scrollTop, clientHeight } = this.root;
      const top = position * ROW_HEIGHT;
      const inView = top >= scrollTop && top + ROW_HEIGHT <= scrollTop + clientHeight;
      if (!inView) this.root.scrollTop = top - clientHeight / 2;
      this.#revealed = { index, visible };
    }
    this.root.setAttribute("aria-activedescendant", `event-${index}`);
    this.#drawRows();
  }

  #drawRows(): void {
    const { visible } = this.#session;
    const first = Math.floor(this.root.scrollTop / ROW_HEIGHT);
    const inView = visible.slice(first, first + Math.ceil(this.root.clientHeight / ROW_HEIGHT) + 1);
    this.#rows.style.paddingTop = `${first * ROW_HEIGHT}px`;
    fill(
      this.#rows,
      ...inView.map((index, offset) => this.#row(index, first + offset)),
      visible.length === 0 && hint("No event passes the filter."),
    );
  }

  #row(index: number, position: number): HTMLElement {
    const session = this.#session;
    const { number, pid, kind, text } = session.recording.steps[index];
    const gap = session.gapBefore(index);
    const row = element(
      "div",
      {
        id: `event-${index}`,
        class: `row ${kind}`,
        role: "option",
        title: text,
        "aria-selected": String(index === session.index),
        "aria-posinset": position + 1,
        "aria-setsize": session.visible.length,
      },
      span("number", grouped(number)),
      span("pid", `pid ${pid}`),
      span("symbol", KINDS[kind].symbol),
      gap > 0 && span("tag gap", `after ${counted(gap, "event")} left out`),
      span("text", text),
    );
    row.addEventListener("click", () => session.goTo(index));
    return row;
  }
}
