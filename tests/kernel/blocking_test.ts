// Every way out of a blocked pipe read, pipe write, ppoll and futex wait.

import { assertEquals } from "@std/assert";
import {
  errnoName,
  FUTEX_WAIT,
  FUTEX_WAKE,
  PAGE_SIZE,
  POLLIN,
  SA_RESTART,
  SIG_IGN,
  SIGCONT,
  SIGKILL,
  signalName,
  SIGPIPE,
  SIGSTOP,
  SIGUSR1,
} from "kernlet";
import { record, scenario, statusOf } from "../support/scenario.ts";
import { BASE, mapAt, READ_WRITE, SHARED } from "../support/memory.ts";

const SHORT = { sec: 1, nsec: 0 };

// Each case may use a pipe's two ends, and the shared word at BASE.
const CASES = {
  "a pipe read": {
    block: (sys, [reader]) => sys.read(reader, BASE, 1),
    wake: (sys, [, writer]) => sys.write(writer, BASE, 1),
    woken: 1,
    restarts: true,
    removed: { end: 1, result: "0" },
  },
  "a pipe write": {
    prepare: (sys, [, writer]) => sys.writeAll(writer, new Uint8Array(65536)),
    block: (sys, [, writer]) => sys.write(writer, BASE, 1),
    wake: (sys, [reader]) => sys.read(reader, BASE, PAGE_SIZE),
    woken: 1,
    restarts: true,
    removed: { end: 0, result: "EPIPE" },
  },
  "ppoll": {
    block: (sys, [fd], timeout) => sys.ppoll([{ fd, events: POLLIN }], timeout),
    wake: (sys, [, writer]) => sys.write(writer, BASE, 1),
    woken: 1,
    timedOut: "0",
    removed: { end: 1, result: "1" },
  },
  "a futex wait": {
    block: (sys, _, timeout) => sys.futex(BASE, FUTEX_WAIT, 0, timeout),
    wake: (sys) => sys.futex(BASE, FUTEX_WAKE, 1),
    woken: 0,
    restarts: true,
    timedOut: "ETIMEDOUT",
  },
};

for (
  const [name, { prepare, block, wake, woken, restarts, timedOut, removed }] of Object.entries(
    CASES,
  )
) {
  /** Blocks a child, lets `act` deal with it, and checks how its call ends, or how it dies. */
  const wayOut = (way, expected, act, { flags = 0, timeout = undefined, close = undefined } = {}) =>
    scenario(`${name} ${way}`, function* (sys) {
      const ends: number[] = [];
      yield* sys.pipe(ends);
      yield* mapAt(sys, BASE, 1, READ_WRITE, SHARED);
      yield* sys.sigaction(SIGPIPE, { handler: SIG_IGN });
      yield* record(sys, SIGUSR1, flags);
      if (prepare) yield* prepare(sys, ends);
      let outcome = "blocked";
      const child = yield* sys.fork(function* () {
        if (close !== undefined) yield* sys.close(ends[close]);
        const result = yield* block(sys, ends, timeout);
        outcome = result === -1 ? errnoName(sys.errno) : String(result);
      });
      yield* sys.sleep(1);
      assertEquals(outcome, "blocked");
      yield* act(sys, child, ends);
      const status = yield* statusOf(sys, child);
      assertEquals(status === 0 ? outcome : signalName(status), expected);
    });
  const signalThenWake = (...signals) =>
    function* (sys, child, ends) {
      for (const signal of signals) {
        yield* sys.kill(child, signal);
        yield* sys.sleep(1);
      }
      yield* wake(sys, ends);
    };

  wayOut("is woken", String(woken), signalThenWake());
  wayOut("is interrupted", "EINTR", signalThenWake(SIGUSR1));
  wayOut(
    `${restarts ? "restarts" : "does not restart"} under SA_RESTART`,
    restarts ? String(woken) : "EINTR",
    signalThenWake(SIGUSR1),
    { flags: SA_RESTART },
  );
  wayOut("goes on after a stop", String(woken), signalThenWake(SIGSTOP, SIGCONT));
  wayOut("is killed", "SIGKILL", signalThenWake(SIGKILL));
  if (timedOut) wayOut("times out", timedOut, (sys) => sys.sleep(1), { timeout: SHORT });
  if (removed) {
    wayOut(
      "ends when the other end closes",
      removed.result,
      (sys, _, ends) => sys.close(ends[removed.end]),
      { close: removed.end },
    );
  }
}
