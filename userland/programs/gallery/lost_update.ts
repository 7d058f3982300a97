// Two processes each add 1 to a counter. If both load it before either stores, one update is lost.

import type { Script, Sys } from "kernlet";
import { lock, type Task, together, unlock, withPage, withSemaphores } from "./kit.ts";

function* increment(sys: Sys, counter: number): Generator<unknown, void> {
  const value = yield* sys.load32(counter);
  yield* sys.store32(counter, value + 1);
}

function* countTwice(sys: Sys, counter: number, worker: Script): Task {
  if ((yield* together(sys, worker, worker)) !== 0) return 1;
  const total = yield* sys.load32(counter);
  yield* sys.print(`the counter is ${total}`);
  return total === 2 ? 0 : 1;
}

/** Nothing keeps the two apart. */
export function* buggy(sys: Sys): Task {
  return yield* withPage(sys, (counter) => countTwice(sys, counter, () => increment(sys, counter)));
}

/** A lock does. */
export function* fixed(sys: Sys): Task {
  return yield* withPage(
    sys,
    (counter) =>
      withSemaphores(sys, [1], (mutex) =>
        countTwice(sys, counter, function* () {
          yield* lock(sys, mutex);
          yield* increment(sys, counter);
          yield* unlock(sys, mutex);
        })),
  );
}
