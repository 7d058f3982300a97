// Keeps the machine's clock in step with the host's, for a person who is watching.

import type { Situation } from "../../../kernel/terminal/operator.ts";

/** Nanoseconds in a millisecond. */
const MILLISECOND = 1e6;
/** While threads run, the two clocks may be this many milliseconds apart. */
const SLACK = 10;

/** Makes sleeps and timers take real time. While none is set, the machine runs as fast as it can. */
export class RealTime {
  /** The host's time at which the machine's would have been 0, in milliseconds. */
  #origin = 0;
  #awaitedTimer = Infinity;

  /** @param wait Waits for some milliseconds, or until there is news. Returns whether there is. */
  constructor(private readonly wait: (milliseconds: number) => boolean) {}

  /**
   * Holds the machine back if it is ahead; if it is idle, until its next timer or some news.
   * Returns the nanoseconds that its clock must skip. Without news that is 0, so the run repeats,
   * unless `catchesUp` lets a slow machine make up for lost time.
   */
  keep({ now, nextTimer, isIdle }: Situation, catchesUp: boolean): number {
    const lag = (): number => performance.now() - this.#origin - now / MILLISECOND;
    // Time that was lost before a timer was set must not make that timer early.
    if (
      this.#awaitedTimer === Infinity ||
      (lag() > 0 && (!catchesUp || nextTimer !== this.#awaitedTimer))
    ) {
      this.#origin += lag();
    }
    this.#awaitedTimer = nextTimer;
    if (isIdle) {
      const hasNews = this.wait((nextTimer - now) / MILLISECOND - lag());
      if (!hasNews) return 0;
    } else if (lag() < SLACK) {
      if (lag() < -SLACK) this.wait(-lag());
      return 0;
    }
    return Math.min(nextTimer - now, Math.max(0, Math.round(lag() * MILLISECOND)));
  }
}
