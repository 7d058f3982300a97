// The events of a run in bounded memory: its start, its end, and what surrounds each landmark.
//
//   kept: start ... landmark ... landmark ...   recent: the latest events
//
// Every event passes through `recent`, and is kept or dropped as it leaves.

import type { KernelEvent } from "../../../mod.ts";
import { applyChanges, type Change, type Tables } from "../client/tables.ts";
import type { Step } from "../client/viewed_run.ts";
import type { CallStack } from "./call_stack.ts";
import { diffTables } from "./diff_tables.ts";

/** The start holds this many events, and so does the end. */
const MAX_EVENTS = 60_000;
/** Either holds fewer, if they make more changes than this. */
const MAX_CHANGES = 300_000;
/** The events kept on each side of a landmark. The end holds at least as many. */
const CONTEXT = 100;

/** An event, and how the state changed with it. */
export interface Entry {
  /** Its place in the run, from 1. */
  readonly number: number;
  readonly event: KernelEvent;
  /** What its step has beyond what the event says. */
  readonly remarks: Partial<Step>;
  stack?: CallStack;
  changes: Change[];
  /** The number of the latest event that has a snapshot. */
  stateOf: number;
}

/** Takes every event of a run, and gives back those worth keeping. */
export class History {
  readonly #kept: Entry[] = [];
  readonly #recent = new Map<number, Entry>();
  readonly #landmarks: number[] = [];
  /** The state after the last kept event. */
  readonly #keptState: Tables = new Map();
  /** The state before the first recent event. */
  readonly #baseState: Tables = new Map();
  #keptChanges = 0;
  #recentChanges = 0;
  #firstRecent = 1;

  /** Adds the next event. */
  add(entry: Entry): void {
    this.#recent.set(entry.number, entry);
    this.#recentChanges += entry.changes.length;
    while (
      this.#recent.size > MAX_EVENTS ||
      this.#recentChanges > MAX_CHANGES && this.#recent.size > CONTEXT
    ) this.#retireOldest();
  }

  /** Makes sure that an event is kept. It must be one of the last. */
  markLandmark(number: number): void {
    this.#landmarks.push(number);
  }

  /** The events that remain, in order. Their changes add up across the gaps. */
  entries(): Entry[] {
    const [first, ...rest] = this.#recent.values();
    if (!first) return [];
    const state = structuredClone(this.#baseState);
    applyChanges(state, first.changes);
    return [...this.#kept, { ...first, changes: diffTables(this.#keptState, state) }, ...rest];
  }

  #retireOldest(): void {
    const entry = this.#recent.get(this.#firstRecent++)!;
    this.#recent.delete(entry.number);
    this.#recentChanges -= entry.changes.length;
    applyChanges(this.#baseState, entry.changes);
    if (!this.#deservesKeeping(entry.number)) return;

    const afterGap = entry.number !== (this.#kept.at(-1)?.number ?? 0) + 1;
    const changes = afterGap ? diffTables(this.#keptState, this.#baseState) : entry.changes;
    applyChanges(this.#keptState, changes);
    this.#keptChanges += changes.length;
    this.#kept.push({ ...entry, changes });
  }

  #deservesKeeping(number: number): boolean {
    if (number <= MAX_EVENTS && this.#keptChanges < MAX_CHANGES) return true;
    const reach = this.#keptChanges < 2 * MAX_CHANGES ? CONTEXT : 0;
    return this.#landmarks.some((landmark) => Math.abs(landmark - number) <= reach);
  }
}
