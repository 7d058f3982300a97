// Adds up the runs of a search, and says what they have covered.

import type { Ending } from "../campaign/batch.ts";
import type { Experiment, Trial } from "../experiment.ts";
import { lineKeyOf, type Race } from "../races/race.ts";
import type { Order } from "../strategies/mix.ts";
import { type Gap, GAPS, SCHEDULE_GAPS } from "./gaps.ts";
import type { Lessons } from "./lessons.ts";

/** The most races and warnings that are told. */
const MAX_TOLD = 50;

/** What a worker sends back of a run. Its plan is empty unless it failed or raced. */
export interface Outcome
  extends
    Ending,
    Pick<Trial, "plan" | "feedback" | "lessons" | "gaps" | "warnings" | "sightings" | "work"> {
  readonly kind: Order["kind"];
}

/** The sum of the runs so far. */
export class Tally {
  runs = 0;
  samples = 0;
  work = 0;
  readonly gaps: Set<Gap> = new Set();
  /** By their keys. */
  readonly warnings: Map<string, string> = new Map();
  /** By their pairs of lines. */
  readonly races: Map<string, Race> = new Map();
  readonly #sighted = new Set<string>();

  constructor(private readonly experiment: Experiment) {}

  /** Whether some schedules could not be searched, however many runs were made. */
  get hasSkippedSchedules(): boolean {
    return SCHEDULE_GAPS.some((gap) => this.gaps.has(gap));
  }

  /** The gaps in words. */
  get notSearched(): string[] {
    return Object.entries(GAPS).filter(([gap]) => this.gaps.has(gap as Gap)).map(([, text]) =>
      text
    );
  }

  /** Counts a run, which was made knowing `lessons`. */
  add({ kind, work, gaps, warnings, sightings, plan }: Outcome, lessons: Lessons): void {
    this.runs++;
    if (kind !== "dpor" && kind !== "bounded") this.samples++;
    this.work += work;
    for (const gap of gaps) this.gaps.add(gap);
    for (const { key, text } of warnings) {
      if (!this.warnings.has(key) && this.warnings.size < MAX_TOLD) this.warnings.set(key, text);
    }
    const fresh = sightings.filter(({ key }) => !this.#sighted.has(key));
    if (fresh.length === 0 || this.races.size >= MAX_TOLD) return;
    for (const { key } of fresh) this.#sighted.add(key);
    for (const race of this.experiment.describe(fresh, plan, lessons)) {
      if (!this.races.has(lineKeyOf(race))) this.races.set(lineKeyOf(race), race);
    }
  }
}
