// Which endings of processes other than the first are explained.

import { assertEquals, assertMatch } from "@std/assert";
import * as k from "kernlet";
import { idle, runChecked } from "../../support/scenario.ts";

const COMPANION = 3;

function toldOf(client, first = function* () {}) {
  const options = { programs: { "/bin/client": client }, alongside: [["client"]] };
  return k.explain(runChecked(first, options));
}

Deno.test("a companion's own failure is told once, and fails the run's notes", () => {
  const told = toldOf(function* (sys) {
    yield* sys.mkfifo("fifo", 0o600);
    return 3;
  });
  assertEquals(told[0], "pid 3 (client), started alongside, ended with status 3");
  assertMatch(told[1], /explain the failure:[^]*--cwd/);
  assertMatch(
    toldOf(function* (sys) {
      yield* sys.load8(0);
    }).join("|"),
    /^pid 3 \(client\) killed by SIGSEGV[^|]*$/,
  );
  const piped = toldOf(function* (sys) {
    const ends = [];
    yield* sys.pipe(ends);
    yield* sys.close(ends[0]);
    yield* sys.writeAll(ends[1], "unread");
  });
  assertMatch(piped.join("|"), /^pid 3 \(client\) killed by SIGPIPE[^|]*$/);
});

Deno.test("a companion that ends well, or is told to end, is not mentioned", () => {
  assertEquals(toldOf(function* () {}), []);
  assertEquals(
    toldOf(idle, function* (sys) {
      yield* sys.kill(COMPANION, k.SIGTERM);
    }),
    [],
  );
});

Deno.test("a SIGINT that ends the first process is told for all that it ends", () => {
  const killed = (signal) =>
    k.explain(runChecked(function* (sys) {
      yield* sys.fork(idle);
      yield* sys.kill(0, signal);
    })).map((text) => text.split(" ")[1]).sort();
  assertEquals(killed(k.SIGINT), ["2", "3"]);
  assertEquals(killed(k.SIGTERM), ["2"]);
});
