// A child works under a lock, and then its parent needs the lock. The child may be killed.

import { SEM_UNDO, type Sys } from "kernlet";
import { change, type Task, together, withSemaphores } from "./kit.ts";

function takeTurns(sys: Sys, flags: number): Task {
  return withSemaphores(sys, [1], function* (mutex) {
    const status = yield* together(sys, function* () {
      yield* change(sys, mutex, 0, -1, flags);
      yield* sys.print("the child has the lock");
      yield* change(sys, mutex, 0, +1, flags);
    });
    yield* change(sys, mutex, 0, -1);
    yield* sys.print("the parent has the lock");
    return status;
  });
}

/** The lock dies with its holder. */
export function* buggy(sys: Sys): Task {
  return yield* takeTurns(sys, 0);
}

/** With `SEM_UNDO` the kernel gives it back. */
export function* fixed(sys: Sys): Task {
  return yield* takeTurns(sys, SEM_UNDO);
}
