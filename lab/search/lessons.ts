// What a search learns of a program as it goes. Each lesson brings more preemption points or more
// conflicts, or lets threads be held at a lock; so the exhaustive strategies then start again.

import type { HiddenState } from "../../kernel/scheduling/footprint.ts";
import type { PreemptionPoints } from "../../kernel/traps/context.ts";

/** The most lessons of one kind. */
const MAX_LESSONS = 4096;

/** All that has been learnt. It is plain data. */
export interface Lessons extends PreemptionPoints {
  /** The hidden state that the program looks at. */
  readonly told: readonly HiddenState[];
}

/** One lesson. */
export type Lesson = readonly [kind: keyof Lessons, value: number | HiddenState];

/** What is known before the first run. */
export const NO_LESSONS: Lessons = {
  racing: [],
  waiting: [],
  lentStacks: [],
  handlerLoads: [],
  handlerStores: [],
  told: [],
};

/** Lessons with some more. It is the same object if none is new. */
export function withLessons(known: Lessons, lessons: readonly Lesson[]): Lessons {
  let all = known;
  for (const [kind, value] of lessons) {
    const values: readonly Lesson[1][] = all[kind];
    if (!values.includes(value) && values.length < MAX_LESSONS) {
      all = { ...all, [kind]: [...values, value] };
    }
  }
  return all;
}

/** Whether there may have been too many lessons to keep. */
export function areFull(lessons: Lessons): boolean {
  return Object.values(lessons).some(({ length }) => length >= MAX_LESSONS);
}

/** Collects what one run has to teach. */
export class Learner {
  readonly lessons: Lesson[] = [];
  readonly #seen = new Map<keyof Lessons, Set<Lesson[1]>>();

  constructor(readonly known: Lessons) {}

  add(kind: keyof Lessons, value: Lesson[1]): void {
    let seen = this.#seen.get(kind);
    if (!seen) this.#seen.set(kind, seen = new Set<Lesson[1]>(this.known[kind]));
    if (seen.has(value) || seen.size >= MAX_LESSONS) return;
    seen.add(value);
    this.lessons.push([kind, value]);
  }
}
