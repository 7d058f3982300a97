// Two processes each need two locks. If each gets one, neither gets the other.

import type { Script, Sys } from "kernlet";
import { lock, type Task, together, unlock, withSemaphores } from "./kit.ts";

function taking(set: number, first: number, second: number): Script {
  return function* (sys) {
    yield* lock(sys, set, first);
    yield* lock(sys, set, second);
    yield* unlock(sys, set, second);
    yield* unlock(sys, set, first);
  };
}

/** They take the locks in opposite orders. */
export function* buggy(sys: Sys): Task {
  return yield* withSemaphores(
    sys,
    [1, 1],
    (set) => together(sys, taking(set, 0, 1), taking(set, 1, 0)),
  );
}

/** Both take them in one order. */
export function* fixed(sys: Sys): Task {
  return yield* withSemaphores(
    sys,
    [1, 1],
    (set) => together(sys, taking(set, 0, 1), taking(set, 0, 1)),
  );
}
