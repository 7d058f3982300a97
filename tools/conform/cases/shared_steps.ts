// Runs of steps that several topics take.

import { CONSTANTS } from "../calls/constants.ts";
import { getpid, nap, now } from "../calls/processes.ts";
import { catchSignal, kill } from "../calls/signals.ts";
import type { Expression, Integer, Result } from "../expression.ts";
import type { Steps } from "../steps.ts";

const { SA_RESTART, SIGUSR1 } = CONSTANTS;

/** A timestamp must lie between `start` and now. A kernel's clock may lag libc's by a tick. */
export function expectSince(t: Steps, stamp: Expression<"long">, start: Expression<"long">): void {
  t.expect(stamp, ">=", start.minus(1));
  t.expect(stamp, "<=", now());
}

/**
 * Catches `SIGUSR1`, by default under `SA_RESTART`, and starts a child that sends it once a
 * millisecond, so that one arrives whenever the caller blocks.
 */
export function startPest(t: Steps, signals: number = 5000, flags: Integer = SA_RESTART): Result {
  t.do(catchSignal(SIGUSR1, flags));
  const parent = t.let("parent", getpid());
  return t.fork("pest", () =>
    t.repeat(signals, () => {
      t.do(nap());
      t.do(kill(parent, SIGUSR1));
    }));
}
