// Takes several strategies in turn, from the first run on. The order of the runs does not depend on
// the budget, so a larger one never finds a bug later.

import type { Shard } from "../campaign/batch.ts";
import { type BoundedOrder, BoundedSearch } from "./bounded.ts";
import { DporSearch } from "./dpor.ts";
import type { DporOrder } from "./dpor_run.ts";
import { type SampleOrder, Sampler } from "./sampling.ts";
import type { Search } from "./search.ts";

/** A run of any strategy. */
export type Order = DporOrder | BoundedOrder | SampleOrder;

/** The name of a mix. */
export type StrategyName = "auto" | "exhaustive" | "dpor" | "bounded" | "steer" | "pct" | "random";

/** Whose turn each run is. */
export const MIXES: Readonly<Record<StrategyName, readonly Order["kind"][]>> = {
  // deno-fmt-ignore
  auto: ["dpor", "steer", "dpor", "pct", "dpor", "bounded", "steer", "dpor", "random", "steer", "dpor", "pct"],
  exhaustive: ["dpor", "bounded", "dpor", "dpor"],
  dpor: ["dpor"],
  bounded: ["bounded"],
  steer: ["steer"],
  pct: ["pct"],
  random: ["random"],
};

/** The strategies of one search. */
export class Mix implements Search<Order, unknown> {
  readonly #turns: readonly Order["kind"][];
  readonly #searches: Record<Order["kind"], Search<Order, unknown>> & {
    dpor: DporSearch;
    bounded: BoundedSearch;
  };
  #turn = 0;

  constructor(name: StrategyName, seed: number) {
    this.#turns = MIXES[name];
    this.#searches = {
      dpor: new DporSearch(),
      bounded: new BoundedSearch(),
      steer: new Sampler("steer", seed),
      pct: new Sampler("pct", seed),
      random: new Sampler("random", seed),
    };
  }

  /** Every schedule with this many preemptions or fewer is covered. Once all are, it is infinite. */
  get cleared(): number {
    const { dpor, bounded } = this.#searches;
    return dpor.isDone && !dpor.overflowed ? Infinity : bounded.cleared;
  }

  /** Whether every schedule has been tried, with no reduction. */
  get hasTriedAll(): boolean {
    return this.#searches.bounded.cleared === Infinity;
  }

  next(): Order | undefined {
    for (let passed = 0; passed < this.#turns.length; passed++, this.#turn++) {
      const search = this.#searches[this.#turns[this.#turn % this.#turns.length]];
      if (search.isDone) continue;
      const order = search.next();
      if (order) this.#turn++;
      return order;
    }
  }

  absorb(order: Order, report: unknown): void {
    this.#searches[order.kind].absorb(order, report);
  }

  split(shard: Shard): void {
    for (const search of Object.values(this.#searches)) search.split(shard);
  }

  /** Starts the exhaustive strategies again, since their tree has changed. Other shards may not, so they do it all. */
  restart(): void {
    this.#searches.dpor = new DporSearch();
    this.#searches.bounded = new BoundedSearch();
  }
}
