// The fault points of one run, each with its place in the program.

import type { InjectionRule } from "../../kernel/inject/rule.ts";
import { ownLocation } from "../../kernel/report/place_of_call.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import type { SourceLocation } from "../../kernel/traps/context.ts";
import type { PointListener } from "../fault_points.ts";
import { isShuffle } from "../faults.ts";
import type { PointSample } from "./sample.ts";

/** A run to make. It is plain data, so that it can go to a worker. */
export interface FaultPoint {
  /** One fault; or two, in the order that they come. */
  readonly faults: readonly InjectionRule[];
  /** Names the call and the call site of the last. */
  readonly site: string;
  /** Where the program stood at the last. */
  readonly location: SourceLocation | undefined;
  /** The same for all the points that differ only in which lap of a loop, or which process, they are in. */
  readonly likeness: string;
}

/** Puts the points of a run into a sample. */
export class PointCollector implements PointListener {
  /** Whether there may have been calls of `malloc` that are no points. */
  missesAllocations = false;
  /** By call site. Finding one is slow. */
  readonly #locations = new Map<string, SourceLocation | undefined>();

  /** @param earlier The fault that the run has already, if any. */
  constructor(readonly sample: PointSample, private readonly earlier?: FaultPoint) {}

  reached(rules: readonly InjectionRule[], task: Task): void {
    const { faults = [], likeness: before = "" } = this.earlier ?? {};
    const place = isShuffle(rules[0]) ? "" : this.#placeOf(task);
    const location = this.#locations.get(place);
    for (const rule of rules) {
      const { call, error, signal, short, when } = rule;
      const site = `${call} ${place}`;
      const likeness = `${before} ${site} ${error} ${signal} ${!short} ${typeof when}`;
      this.sample.add({ faults: [...faults, rule], site, location, likeness });
    }
  }

  lacksSymbols(): void {
    this.missesAllocations = true;
  }

  #placeOf({ context }: Task): string {
    const place = `${context.tag} ${context.callSite()}`;
    if (!this.#locations.has(place)) this.#locations.set(place, ownLocation(context));
    return place;
  }
}
