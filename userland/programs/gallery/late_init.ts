// A semaphore should start with one token. A user adds another, and then waits to take both.
// System V makes a semaphore in one call and sets it in a second, so a user can come in between.

import { type Script, SETVAL, type Sys } from "kernlet";
import { change, type Task, together, withSemaphores } from "./kit.ts";

function user(set: number): Script {
  return function* (sys) {
    yield* change(sys, set, 0, +1);
    yield* change(sys, set, 0, -2);
  };
}

/** The user may start before the semaphore is set, and setting it then wipes out its token. */
export function* buggy(sys: Sys): Task {
  return yield* withSemaphores(sys, [0], (set) =>
    together(sys, function* () {
      yield* sys.semctl(set, 0, SETVAL, 1);
    }, user(set)));
}

/** It is set before any user starts. */
export function* fixed(sys: Sys): Task {
  return yield* withSemaphores(sys, [1], (set) => together(sys, user(set)));
}
