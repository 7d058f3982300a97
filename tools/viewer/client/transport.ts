import { button, element, span } from "./dom.ts";
import { grouped } from "./format.ts";
import { KINDS } from "./kinds.ts";
import type { Session } from "./session.ts";

/** The buttons and the slider that move through the run. */
export class Transport {
  readonly root: HTMLElement;
  readonly #session: Session;
  readonly #slider: HTMLInputElement;
  readonly #counter = element("output", { class: "counter" });

  constructor(session: Session) {
    this.#session = session;
    const { injections, recording: { steps, failures, eventCount } } = session;
    const range = { type: "range", min: 0, max: steps.length - 1, "aria-label": "Event" };
    const slider = this.#slider = element("input", range);
    slider.addEventListener("input", () => session.goTo(slider.valueAsNumber));
    this.#counter.style.minWidth = `${2 * grouped(eventCount).length + "event  of ".length}ch`;
    const mover = (symbol: string, name: string, key: string, distance: number): HTMLElement =>
      button(
        { "aria-label": name, title: `${name} (${key})` },
        () => session.move(distance),
        symbol,
      );
    const jumper = (name: string, className: string, key: string, to: number[]): HTMLElement[] =>
      to.length === 0 ? [] : [button(
        { class: `jump ${className}`, title: `Jump to the next (${key})` },
        () => session.cycleThrough(to),
        to.length > 1 ? `${name} (${grouped(to.length)})` : name,
      )];
    const gaps = [...steps.keys()].filter((index) => session.gapBefore(index) > 0);
    this.root = element(
      "nav",
      { class: "transport", "aria-label": "Move through the run" },
      mover("«", "First event", "Home", -Infinity),
      mover("‹", "Previous event", "←", -1),
      mover("›", "Next event", "→", 1),
      mover("»", "Last event", "End", Infinity),
      ...jumper(`${KINDS.refused.symbol} Failure`, "refused", "f", failures),
      ...jumper(`${KINDS.injection.symbol} Injected`, "injection", "i", injections),
      element(
        "div",
        { class: "slider" },
        element(
          "div",
          { class: "ticks", "aria-hidden": true },
          ...this.#ticks(gaps, "muted", "⋯"),
          ...this.#ticks(injections, "injection", KINDS.injection.symbol),
          ...this.#ticks(failures, "refused", KINDS.refused.symbol),
        ),
        slider,
      ),
      this.#counter,
    );
  }

  /** Shows which event is the current one. */
  draw(): void {
    const { index, recording: { steps, eventCount } } = this.#session;
    const place = `event ${grouped(steps[index].number)} of ${grouped(eventCount)}`;
    this.#slider.valueAsNumber = index;
    this.#slider.setAttribute("aria-valuetext", place);
    this.#counter.textContent = place;
  }

  /** Marks above the slider, at most one for each hundredth of it. */
  #ticks(indexes: number[], className: string, symbol: string): HTMLElement[] {
    const last = Math.max(1, this.#session.recording.steps.length - 1);
    return [...new Set(indexes.map((index) => Math.round(100 * index / last)))].map((percent) => {
      const tick = span(className, symbol);
      tick.style.left = `${percent}%`;
      return tick;
    });
  }
}
