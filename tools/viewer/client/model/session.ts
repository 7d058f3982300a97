import type { ViewedRun } from "../viewed_run.ts";
import { type Filter, filterSteps, foldsStartUp, NO_FILTER } from "./filter.ts";
import { openingOf } from "./opening.ts";
import { findRoundTrips } from "./round_trips.ts";
import type { Selection } from "./selection.ts";
import { findStartUps } from "./start_up.ts";

/** Where the reader is in a run, and what they have chosen to see. Steps go by their indexes. */
export class Session {
  /** The injected faults. */
  readonly injections: number[];
  /** The steps that the story tells of, or that conflict. */
  readonly told: ReadonlySet<number>;
  /** For the last step of each start-up, how many events that has. */
  readonly startUps: ReadonlyMap<number, number>;
  /** For an eviction, the swap-in of the same page; and the other way round. */
  readonly roundTrips: ReadonlyMap<number, number>;
  /** The current step. The filter may hide it. */
  index: number;
  filter: Filter = NO_FILTER;
  /** The steps that pass the filter. */
  visible: number[];
  /** While there is none, the selection follows the current event. */
  selection: Selection | undefined;

  /** @param event The number of the event to start at, if the run has it. */
  constructor(readonly run: ViewedRun, private readonly onChange: () => void, event?: number) {
    const { steps, story, conflicts } = run;
    this.injections = [...steps.keys()].filter((index) => steps[index].kind === "injection");
    this.told = new Set([
      ...story?.lines.flatMap(({ step }) => step ?? []) ?? [],
      ...conflicts.flatMap(({ steps }) => steps),
    ]);
    this.startUps = findStartUps(steps);
    this.visible = filterSteps(this, NO_FILTER);
    this.roundTrips = findRoundTrips(steps);
    const asked = steps.findIndex(({ number }) => number === event);
    this.index = asked >= 0 ? asked : openingOf(run, this.roundTrips);
    this.#unfoldCurrent();
  }

  /** The place in `visible` of the current step, or else of the first after it. */
  get position(): number {
    const position = this.visible.findIndex((index) => index >= this.index);
    return position < 0 ? this.visible.length : position;
  }

  /** Makes a step the current one. */
  goTo(index: number): void {
    this.index = index;
    this.onChange();
  }

  /** The same from afar: the step's own page is selected, and a start-up that holds it is unfolded. */
  jumpTo(index: number | undefined): void {
    if (index === undefined) return;
    this.selection = undefined;
    this.index = index;
    this.#unfoldCurrent();
    this.onChange();
  }

  /** Moves by some visible steps, as far as there are any. */
  move(distance: number): void {
    const { position, visible } = this;
    const from = distance > 0 && visible[position] !== this.index ? position - 1 : position;
    const index = visible[Math.max(0, Math.min(from + distance, visible.length - 1))];
    if (Math.sign(index - this.index) === Math.sign(distance)) this.goTo(index);
  }

  /** Jumps to the next of some steps, and from the last to the first. */
  cycleThrough(indexes: readonly number[]): void {
    this.jumpTo(indexes.find((index) => index > this.index) ?? indexes[0]);
  }

  /** Changes a part of the filter. */
  refilter(change: Partial<Filter>): void {
    this.filter = { ...this.filter, ...change };
    this.visible = filterSteps(this, this.filter);
    this.onChange();
  }

  /** Selects a page or a frame until further notice. */
  select(selection: Selection | undefined): void {
    this.selection = selection;
    this.onChange();
  }

  /** How many events were left out just before a step. */
  gapBefore(index: number): number {
    const { steps } = this.run;
    return steps[index].number - (steps[index - 1]?.number ?? 0) - 1;
  }

  /** How many events a step stands for, if it is the last of a start-up that is folded away. */
  foldedAt(index: number): number | undefined {
    return foldsStartUp(this.filter) ? this.startUps.get(index) : undefined;
  }

  #unfoldCurrent(): void {
    if (this.run.steps[this.index].isStartUp) this.refilter({ showsStartUp: true });
  }
}
