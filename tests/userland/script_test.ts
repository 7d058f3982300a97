// The script runtime: its mistakes, its exceptions and its lines.

import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { Machine, type Script, SIGABRT, UsageError } from "kernlet";
import { lock, withPage, withSemaphores } from "../../userland/programs/gallery/kit.ts";
import { runChecked } from "../support/scenario.ts";

const MISTAKES: Record<string, Script> = {
  "before another call": function* (sys) {
    sys.getpid();
    yield* sys.getpid();
  },
  "at the end": function* (sys) {
    yield* sys.getpid();
    sys.print("lost");
  },
  "under a catch": function* (sys) {
    try {
      while (sys.load8(0));
    } catch {
      yield* sys.exit(0);
    }
  },
  "without the star": function* (sys) {
    yield sys.getpid();
  },
  "in a child, after input": function* (sys) {
    if ((yield* sys.readAll(0)) === "x") yield* sys.fork((sys) => sys.exit(1));
  },
};

for (const [where, script] of Object.entries(MISTAKES)) {
  Deno.test(`a forgotten yield* ${where} is refused, with its line`, () => {
    const { message } = assertThrows(
      () => runChecked(script, { stdin: "x" }),
      UsageError,
      "without yield*",
    );
    const line = Number(/script_test\.ts:(\d+): /.exec(message)[1]);
    assertMatch(
      Deno.readTextFileSync(import.meta.filename).split("\n")[line - 1],
      /(?<!yield\* )sys\.\w+\(/,
    );
  });
}

Deno.test("an exception ends only its process, and the stack is the script's own", () => {
  const { deaths: [death], stdout } = new Machine().run(function* (sys) {
    yield* sys.waitpid(
      yield* sys.fork(function* () {
        yield* sys.getpid();
        throw new TypeError("oops");
      }),
    );
    yield* sys.print("alive");
  });
  assertEquals([death.signal, stdout], [SIGABRT, "alive\n"]);
  assertMatch(death.stack, /^TypeError: oops\n +at .*script_test\.ts:\d+:\d+$/);
});

Deno.test("a misspelt method is named with the nearest right one, and looking for one is fine", () => {
  const mistakeOf = (script) => assertThrows(() => new Machine().run(script), UsageError).message;
  assertMatch(
    mistakeOf(function* (sys) {
      yield* sys.shmgett(0, 1, 2);
    }),
    /script_test.ts:\d+: sys.shmgett does not exist; the nearest is sys.shmget$/,
  );
  assertMatch(
    mistakeOf(function* (kernel) {
      kernel.getPID();
      yield* kernel.exit();
    }),
    /nearest is sys.getpid$/,
  );
  assertMatch(
    mistakeOf(function* (sys) {
      yield* sys.uname();
    }),
    /sys.syscall\("uname", …\)/,
  );
  const { deaths } = new Machine().run(function* (sys) {
    if (sys.shmgett || sys.then || "frok" in sys) return 1;
    yield* Math.nothing();
  });
  assertEquals(deaths[0].cause, "exception");
});

Deno.test("a handler that is given to sigaction bare is told how to be given", () => {
  const script = function* (sys) {
    yield* sys.sigaction(SIGABRT, function* () {});
  };
  assertThrows(() => new Machine().run(script), UsageError, "write sigaction(signal, { handler })");
});

Deno.test("a place deep inside helpers still has the script's own line", () => {
  const { blocked: [{ location }] } = new Machine().run(function* (sys) {
    yield* withPage(
      sys,
      () => withSemaphores(sys, [0], (set) => withPage(sys, () => lock(sys, set))),
    );
  });
  assertMatch(`${location.file} ${location.caller?.file}`, /kit\.ts .*script_test\.ts$/);
});
