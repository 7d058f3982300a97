// A consumer sleeps until there is work. To save a call, the producer rings only if it sleeps.

import type { Sys } from "kernlet";
import { change, type Task, together, withPage, withSemaphores } from "./kit.ts";

const WORK = 0;
const ASLEEP = 4;

function meet(sys: Sys, consume: (page: number, bell: number) => Generator<unknown, void>): Task {
  return withPage(sys, (page) =>
    withSemaphores(sys, [0], (bell) =>
      together(sys, function* () {
        yield* sys.atomicStore32(page + WORK, 1);
        if (yield* sys.atomicLoad32(page + ASLEEP)) yield* change(sys, bell, 0, +1);
      }, () => consume(page, bell))));
}

/** The work can arrive between the look and the announcement. */
export function* buggy(sys: Sys): Task {
  return yield* meet(sys, function* (page, bell) {
    if (yield* sys.atomicLoad32(page + WORK)) return;
    yield* sys.atomicStore32(page + ASLEEP, 1);
    yield* change(sys, bell, 0, -1);
  });
}

/** The consumer announces its sleep first, and only then looks. */
export function* fixed(sys: Sys): Task {
  return yield* meet(sys, function* (page, bell) {
    yield* sys.atomicStore32(page + ASLEEP, 1);
    if (yield* sys.atomicLoad32(page + WORK)) return;
    yield* change(sys, bell, 0, -1);
  });
}
