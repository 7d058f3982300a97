// Keeps a long program's fault points few. Up to a limit all of them are kept. Past it, only these
// are, for each fault at each call site: the first few, the last, and a seeded sample of the rest.

import { seededRandom } from "../../kernel/random.ts";
import type { FaultPoint } from "./points.ts";

/** With more points than this, they are sampled. */
export const MAX_POINTS = 1000;

/** How many points of a site are kept beside its last. */
export interface Quota {
  readonly first: number;
  readonly sampled: number;
}

/** For single faults, and for pairs. There are far more pairs of sites than sites. */
export const QUOTAS: readonly Quota[] = [{ first: 3, sampled: 8 }, { first: 1, sampled: 1 }];

interface Numbered {
  readonly point: FaultPoint;
  readonly number: number;
}

/** What is kept of one fault at one site. */
interface Group {
  readonly first: Numbered[];
  readonly sampled: Numbered[];
  last: Numbered | undefined;
  /** How many have come between the first few and the last. */
  between: number;
}

/** Takes points in the order that they are met. */
export class PointSample {
  /** How many it has been given. */
  total = 0;
  /** Every one, until there are too many. */
  readonly #all: FaultPoint[] = [];
  readonly #groups = new Map<string, Group>();
  readonly #random: () => number;

  /** @param limit The most points that are all kept. */
  constructor(private readonly limit: number, private readonly quota: Quota, seed: number) {
    this.#random = seededRandom(seed);
  }

  /** The points that it has kept, in their order. */
  get points(): FaultPoint[] {
    if (this.total <= this.limit) return this.#all;
    return [...this.#groups.values()].flatMap(({ first, sampled, last = [] }) =>
      [first, sampled, last].flat()
    )
      .sort((one, other) => one.number - other.number).map(({ point }) => point);
  }

  add(point: FaultPoint): void {
    const entry = { point, number: ++this.total };
    if (this.total <= this.limit) this.#all.push(point);
    let group = this.#groups.get(point.likeness);
    if (!group) {
      this.#groups.set(
        point.likeness,
        group = { first: [], sampled: [], last: undefined, between: 0 },
      );
    }
    if (group.first.length < this.quota.first) return void group.first.push(entry);
    if (group.last) {
      // Reservoir sampling: each of those between is as likely to stay as any other.
      const place = ++group.between <= this.quota.sampled
        ? group.between - 1
        : this.#random() % group.between;
      if (place < this.quota.sampled) group.sampled[place] = group.last;
    }
    group.last = entry;
  }
}

/** What a sweep says of the points that it has left out. */
export function describeSampling(skipped: number): string {
  return `${skipped.toLocaleString("en")} more points; past ${
    MAX_POINTS.toLocaleString("en")
  }, only the first ` +
    "few, the last and a sample of each call site are tried; --every tries all";
}
