// A producer hands a number to a consumer, who spins until a flag says that it is there.

import type { Sys } from "kernlet";
import { type Task, together, withPage } from "./kit.ts";

const FLAG = 0;
const DATA = 4;

function handOver(sys: Sys, produce: (page: number) => Generator<unknown, void>): Task {
  return withPage(sys, (page) =>
    together(sys, () => produce(page), function* () {
      while ((yield* sys.atomicLoad32(page + FLAG)) === 0);
      const data = yield* sys.load32(page + DATA);
      yield* sys.print(`received ${data}`);
      return data === 42 ? 0 : 1;
    }));
}

/** The flag goes up too early. */
export function* buggy(sys: Sys): Task {
  return yield* handOver(sys, function* (page) {
    yield* sys.atomicStore32(page + FLAG, 1);
    yield* sys.store32(page + DATA, 42);
  });
}

/** The data comes first. */
export function* fixed(sys: Sys): Task {
  return yield* handOver(sys, function* (page) {
    yield* sys.store32(page + DATA, 42);
    yield* sys.atomicStore32(page + FLAG, 1);
  });
}
