// A sampler that steers towards orders of conflicting steps that it has not seen.
//
// Each run's races name sites: the places where a thread stood just before a step that another
// could have come ahead of. A later run delays every thread that comes to such a site, until nobody
// else can run. So one run tries "stop all the writers between their two stores", however many they
// are. Among the others it picks as partial-order sampling does, with a random priority for each
// step (Yuan, Yang and Gu, 2018); or else at random whenever the running thread stops.

import { seededRandom } from "../../kernel/random.ts";
import { CLOCK, type Strategy } from "../director.ts";
import { findReversals } from "../search/reversals.ts";
import type { Trace, TraceStep } from "../search/trace.ts";

const MAX_DELAYED = 3;
/** The site of a thread that has made no step. */
const START = 0;

/** The sites that one run names. */
export interface NamedSites {
  /** Those before a step that was in a race. */
  readonly races: readonly number[];
  /** Those of them where the program's own code made that step. They are the likeliest. */
  readonly own: readonly number[];
  /** Those before a step that ended other threads, as a return from `main` does. */
  readonly endings: readonly number[];
}

/** The sites that the runs so far have named. */
export class Sites {
  readonly #races = new Set<number>();
  readonly #own = new Set<number>();
  /** Those that no run has delayed yet. */
  readonly #untried = new Set<number>();
  readonly #endings = new Set<number>();

  add({ races, own, endings }: NamedSites): void {
    for (const site of races) {
      if (!this.#races.has(site)) this.#untried.add(site);
      this.#races.add(site);
    }
    for (const site of own) this.#own.add(site);
    for (const site of endings) this.#endings.add(site);
  }

  /** Those to delay in the next run, the longest last: a new one if there is any, or else a few old ones. */
  pick(seed: number): number[] {
    const random = seededRandom(seed);
    const draw = (sites: ReadonlySet<number>): number => {
      const own = sites.intersection(this.#own);
      const pool = [...own.size > 0 && random() % 4 > 0 ? own : sites];
      return pool[random() % pool.length];
    };
    const isNew = this.#untried.size > 0;
    const count = isNew ? 1 : Math.min(this.#races.size, random() % (MAX_DELAYED + 1));
    const sites = Array.from({ length: count }, () => draw(isNew ? this.#untried : this.#races));
    this.#untried.delete(sites[0]);
    return [
      // Threads that all exist before any starts can come in any order.
      ...random() % 2 === 0 ? [START] : [],
      ...sites,
      // Little goes wrong in a thread that never gets to run.
      ...random() % 4 === 0 ? [] : this.#endings,
    ];
  }
}

/** @param patience After this many steps nobody is delayed, so that nobody starves. */
export function steer(
  random: () => number,
  delayed: readonly number[],
  trace: Trace,
  patience: number,
): Strategy {
  const runsOn = random() % 2 === 0;
  const priorities = new Map<number, number>();
  return ({ threads, tasks, after, hasExpired }) => {
    const isPatient = tasks[0].kernel.clock.steps < patience;
    if (hasExpired && !isPatient) return threads[0];
    const delays = threads.map((thread) =>
      isPatient ? delayed.lastIndexOf(trace.siteOf(thread)) : -1
    );
    const least = Math.min(...delays);
    const free = threads.filter((_, place) => delays[place] === least);
    if (runsOn && free.includes(after)) return after;
    for (const thread of free) {
      if (runsOn || !priorities.has(thread)) priorities.set(thread, random());
    }
    const next = free.reduce((best, thread) =>
      priorities.get(thread)! > priorities.get(best)! ? thread : best
    );
    priorities.delete(next);
    return next;
  };
}

/** Finds them in a run's trace. */
export function sitesOf({ steps }: Trace, firesEarly: boolean): NamedSites {
  const before = ({ previous }: TraceStep): number => steps[previous]?.site ?? START;
  const reversals = findReversals(steps, 0, firesEarly) ?? [];
  const racing = reversals.flatMap(({ first, second }) => [steps[first], steps[second]]);
  return {
    races: [...new Set(racing.map(before))],
    own: [...new Set(racing.filter(({ isOwn }) => isOwn).map(before))],
    endings: steps.filter(({ disabled }) => disabled?.some((thread) => thread !== CLOCK)).map(
      before,
    ),
  };
}
