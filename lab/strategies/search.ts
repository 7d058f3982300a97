// A strategy has two halves. Its `Search` lives in the first thread, and orders runs. Its
// `Conductor` steers one of those runs, perhaps in a worker, and reports back. Orders and reports
// are plain data.

import type { InjectionRule } from "../../kernel/inject/rule.ts";
import type { Shard } from "../campaign/batch.ts";
import type { Plan, Strategy } from "../director.ts";

/** Decides which runs are made. Given the same reports, it gives the same orders. */
export interface Search<Order, Report> {
  /** Whether it has nothing left to do. A sampler always has. */
  readonly isDone?: boolean;
  /** The next run. `undefined` if it must first hear of those that it has ordered, or is done. */
  next(): Order | undefined;
  /** Hears of each ordered run, in the order that they were given. */
  absorb(order: Order, report: Report): void;
  /** From now on it does only one part of what is left. */
  split(shard: Shard): void;
}

/** Steers one run. */
export interface Conductor<Report> {
  readonly choose: Strategy;
  /** The faults to inject, if the run comes to them. */
  readonly faults: readonly InjectionRule[];
  /** What its search needs to know, once the run has ended. */
  report(plan: Plan): Report;
}
