import { button, element, fill, span } from "./dom.ts";
import { grouped } from "./format.ts";
import { KINDS } from "./kinds.ts";
import { reveal } from "./redraw.ts";
import type { Session } from "./session.ts";

/** The sizes of the timeline, in pixels. */
export const LANE_SIZES = { label: 120, leastColumn: 22, captionedColumn: 44, mostColumn: 80 };
/** With more lanes than this, only those with an event in view are drawn. */
export const STEADY_LANES = 5;

/** The timeline: a lane for each process or thread, and a column for each event in view. */
export class Lanes {
  readonly root: HTMLElement = element("section", { class: "lanes", "aria-label": "Timeline" });
  readonly #session: Session;
  /** The numbers of each pid's first and last events. */
  readonly #lives = new Map<number, { first: number; last: number }>();
  readonly #programs = new Map<number, string>();
  /** The place, among the visible steps, of the leftmost column. */
  #first = 0;

  constructor(session: Session) {
    this.#session = session;
    for (const { pid, process, number, kind, changes = [] } of session.recording.steps) {
      const first = this.#lives.get(pid)?.first ?? number;
      this.#lives.set(pid, { first, last: kind === "exit" ? number : Infinity });
      if (process) this.#programs.set(pid, `in pid ${process}`);
      for (const [table, key, value] of changes) {
        if (table === "processes" && value !== null) this.#programs.set(Number(key), String(value));
      }
    }
    this.root.style.setProperty("--lanes", String(Math.min(this.#lives.size, STEADY_LANES)));
    addEventListener("resize", () => this.draw());
  }

  /** Draws the events around the current one. */
  draw(): void {
    const { visible, position, recording: { steps } } = this.#session;
    const { label, leastColumn, captionedColumn } = LANE_SIZES;
    const width = this.root.clientWidth - label;
    const columns = Math.max(1, Math.floor(width / leastColumn));
    this.root.classList.toggle("captioned", visible.length * captionedColumn <= width);
    if (position < this.#first || position >= this.#first + columns) {
      this.#first = position - Math.floor(columns / 2);
    }
    this.#first = Math.max(0, Math.min(this.#first, visible.length - columns));
    const inView = visible.slice(this.#first, this.#first + columns);
    const pids = this.#lives.size <= STEADY_LANES
      ? this.#lives.keys()
      : new Set(inView.map((index) => steps[index].pid));
    fill(this.root, ...[...pids].sort((a, b) => a - b).map((pid) => this.#lane(pid, inView)));
    reveal(this.root.querySelector("[aria-current]")?.closest<HTMLElement>(".lane"));
  }

  #lane(pid: number, inView: number[]): HTMLElement {
    const session = this.#session;
    const { first, last } = this.#lives.get(pid)!;
    const cells = inView.map((index) => {
      const step = session.recording.steps[index];
      const cell = span("cell", step.pid === pid && this.#mark(index));
      cell.classList.toggle("alive", first <= step.number && step.number <= last);
      cell.classList.toggle("now", index === session.index);
      cell.classList.toggle("after-gap", session.gapBefore(index) > 0);
      return cell;
    });
    return element(
      "div",
      { class: "lane", role: "group", "aria-label": `pid ${pid}` },
      span("label", element("b", {}, `pid ${pid} `), span("muted", this.#programs.get(pid))),
      ...cells,
    );
  }

  #mark(index: number): HTMLElement {
    const session = this.#session;
    const { number, kind, text } = session.recording.steps[index];
    const label = `${grouped(number)}: ${text}`;
    // The arrow keys reach every event, so Tab need not stop at each.
    const attributes = {
      class: `symbol ${kind}`,
      title: label,
      "aria-label": label,
      "aria-current": index === session.index,
      tabindex: -1,
    };
    return button(
      attributes,
      () => session.goTo(index),
      KINDS[kind].symbol,
      span("caption", /\w[\w-]*/.exec(text)?.[0]),
    );
  }
}
