import { filterSteps } from "./filter.ts";
import type { Kind } from "./kinds.ts";
import type { Recording } from "./recording.ts";
import type { Selection } from "./selection.ts";

/** Where the reader is in a recording, and what they have chosen to see. */
export class Session {
  readonly recording: Recording;
  /** The indexes of the injected faults. */
  readonly injections: number[];
  /** The index of the current step. The filter may hide it. */
  index: number;
  /** The indexes of the steps that pass the filter. */
  visible: number[];
  /** While there is none, the selection follows the current event. */
  selection: Selection | undefined;
  /** How many times the reader has asked for more of each long list. */
  readonly expansions: Map<string, number> = new Map();
  /** Called after every change. */
  onChange: () => void = () => {};

  constructor(recording: Recording) {
    const { steps, failures } = this.recording = recording;
    this.visible = [...steps.keys()];
    this.injections = this.visible.filter((index) => steps[index].kind === "injection");
    this.index = failures[0] ?? this.injections[0] ?? 0;
  }

  /** The place in `visible` of the current step, or else of the first after it. */
  get position(): number {
    const position = this.visible.findIndex((index) => index >= this.index);
    return position < 0 ? this.visible.length : position;
  }

  /** Makes a step the current one. */
  goTo(index: number | undefined): void {
    this.index = index ?? this.index;
    this.onChange();
  }

  /** Moves by some visible steps, as far as there are any. */
  move(distance: number): void {
    const { position, visible } = this;
    const from = distance > 0 && visible[position] !== this.index ? position - 1 : position;
    const index = visible[Math.max(0, Math.min(from + distance, visible.length - 1))];
    if (Math.sign(index - this.index) === Math.sign(distance)) this.goTo(index);
  }

  /** Goes to the next of some steps, and from the last to the first, and selects its page. */
  cycleThrough(indexes: readonly number[]): void {
    if (indexes.length === 0) return;
    this.selection = undefined;
    this.goTo(indexes.find((index) => index > this.index) ?? indexes[0]);
  }

  /** Hides the steps that lack the query's words, and those of some kinds. */
  filter(query: string, hidden: ReadonlySet<Kind>): void {
    this.visible = filterSteps(this.recording.steps, query, hidden);
    this.onChange();
  }

  /** Selects a page or a frame until further notice. */
  select(selection: Selection | undefined): void {
    this.selection = selection;
    this.onChange();
  }

  /** Shows more of a long list. */
  expand(list: string): void {
    this.expansions.set(list, (this.expansions.get(list) ?? 0) + 1);
    this.onChange();
  }

  /** How many events were left out just before the step at `index`. */
  gapBefore(index: number): number {
    const { steps } = this.recording;
    return steps[index].number - (steps[index - 1]?.number ?? 0) - 1;
  }
}
