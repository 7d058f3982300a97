import { Machine, PAGE_SIZE } from "kernlet";
import { mapAt, page } from "../../support/memory.ts";

export { POLICY_NAMES } from "../../../machine/options.ts";

/** A machine with four resident pages. */
export const TIGHT = { resident: 4, swap: 2 ** 20 };

/** Gives each of some pages from `first` on a value of its own. */
export function* fill(sys, first, count, salt = 0) {
  for (let index = first; index < first + count; index++) {
    yield* sys.store32(page(index) + PAGE_SIZE - 4, 1000 * salt + index + 1);
  }
}

/** Whether they still have those values. */
export function* holds(sys, first, count, salt = 0) {
  for (let index = first; index < first + count; index++) {
    if ((yield* sys.load32(page(index) + PAGE_SIZE - 4)) !== 1000 * salt + index + 1) return false;
  }
  return true;
}

/** Uses so many other pages that every policy but `random` and `optimal` has evicted all it can. */
export function* pushOut(sys) {
  yield* mapAt(sys, page(200), 20);
  yield* fill(sys, 200, 20);
  yield* sys.munmap(page(200), 20 * PAGE_SIZE);
}

/** The numbers in a file of `/proc` that has a name and a number on each line. */
export function* numbersIn(sys, path) {
  const text = yield* sys.readFile(path);
  return Object.fromEntries(
    [...text.matchAll(/^(\w+):?\s+(\d+)/gm)].map(([, name, value]) => [name, Number(value)]),
  );
}

/** The report of a script that loads from the pages of a reference string. */
export function follow(references, options) {
  return new Machine({ memory: 2 ** 20, ...options }).run(function* (sys) {
    yield* mapAt(sys, page(0), 64);
    for (const index of references) yield* sys.load8(page(Number(index)));
  });
}
