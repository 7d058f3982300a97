// The strategies that sample. A run depends only on its order, and so on the seed.

import type { InjectionRule } from "../../kernel/inject/rule.ts";
import { scramble, seededRandom } from "../../kernel/random.ts";
import { type Shard, WHOLE } from "../campaign/batch.ts";
import type { Trace } from "../search/trace.ts";
import { pct } from "./pct.ts";
import { randomWalk } from "./random.ts";
import type { Conductor, Search } from "./search.ts";
import { type NamedSites, Sites, sitesOf, steer } from "./steer.ts";

/** One sample to take. */
export interface SampleOrder {
  readonly kind: "steer" | "pct" | "random";
  readonly seed: number;
  readonly hasFault: boolean;
  /** For "steer", the sites to delay. */
  readonly delayed: readonly number[];
}

/** Orders samples without end. Only a run of "steer" has anything to report. */
export class Sampler implements Search<SampleOrder, NamedSites | undefined> {
  readonly #sites = new Sites();
  #shard = WHOLE;
  #ordered = 0;

  constructor(private readonly kind: SampleOrder["kind"], private readonly seed: number) {}

  next(): SampleOrder {
    const { kind } = this;
    const number = this.#ordered++ * this.#shard.count + this.#shard.index - 1;
    const seed = scramble(scramble(this.seed + kind.length) + number);
    // A third of the runs have no fault, since only those are judged by their status.
    return { kind, seed, hasFault: this.#ordered % 3 !== 1, delayed: this.#sites.pick(~seed) };
  }

  absorb(_order: SampleOrder, sites: NamedSites | undefined): void {
    if (sites) this.#sites.add(sites);
  }

  split(shard: Shard): void {
    this.#shard = shard;
  }
}

/** What a sample needs to know of the program's first run. */
export interface Outline {
  /** How many points with a choice it had. */
  readonly choices: number;
  /** For how many steps a thread may be kept from running, without the run's growing too long. */
  readonly patience: number;
  /** Its fault points. */
  readonly points: readonly InjectionRule[];
  /** The most faults in a run. */
  readonly depth: number;
}

/** Conducts one sample. */
export function conductSample(
  { kind, seed, hasFault, delayed }: SampleOrder,
  trace: Trace,
  { choices, patience, points, depth }: Outline,
  firesEarly: boolean,
): Conductor<NamedSites | undefined> {
  const random = seededRandom(seed);
  const faults = [
    ...new Set(Array.from({ length: hasFault ? depth : 0 }, () => random() % points.length)),
  ]
    .flatMap((index) => points[index] ?? []);
  if (kind !== "steer") {
    return {
      choose: kind === "pct" ? pct(random, choices) : randomWalk(random),
      faults,
      report: () => undefined,
    };
  }
  return {
    choose: steer(random, delayed, trace, patience),
    faults,
    report: () => sitesOf(trace, firesEarly),
  };
}
