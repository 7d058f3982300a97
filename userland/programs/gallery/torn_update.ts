// A child moves money between two accounts, and may be killed at any instruction. No lock helps:
// whoever gets the lock next finds the update half done.

import type { Sys } from "kernlet";
import { type Task, together, withPage } from "./kit.ts";

const [TOTAL, AMOUNT] = [100, 30];
/** The page has two copies of the accounts, and then the offset of the one that counts. */
const [FIRST_COPY, SECOND_COPY, CURRENT] = [0, 8, 16];

/** The child writes the new balances to one of the copies, and makes that the current one. */
function transfer(sys: Sys, copy: number): Task {
  return withPage(sys, function* (page) {
    yield* sys.store32(page + FIRST_COPY, TOTAL);
    const status = yield* together(sys, function* () {
      yield* sys.store32(page + copy, TOTAL - AMOUNT);
      yield* sys.store32(page + copy + 4, AMOUNT);
      yield* sys.store32(page + CURRENT, copy);
    });
    const accounts = page + (yield* sys.load32(page + CURRENT));
    const total = (yield* sys.load32(accounts)) + (yield* sys.load32(accounts + 4));
    if (total !== TOTAL) throw new Error(`${TOTAL - total} has gone missing`);
    return status;
  });
}

/** It changes the copy that is in use. */
export function* buggy(sys: Sys): Task {
  return yield* transfer(sys, FIRST_COPY);
}

/** It fills the other, so that one store makes the whole change. */
export function* fixed(sys: Sys): Task {
  return yield* transfer(sys, SECOND_COPY);
}
