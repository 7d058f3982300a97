import { assert, assertEquals } from "@std/assert";
import { explain, Machine } from "kernlet";

Deno.test("shouldStop ends a run, and the report says where each process stood", () => {
  let asked = 0;
  const report = new Machine({ shouldStop: () => ++asked > 10 }).run(function* (sys) {
    yield* sys.fork(function* () {
      for (;;) yield* sys.getpid();
    });
    yield* sys.waitpid(-1);
  });
  assertEquals([report.outcome, report.status], ["interrupted", 130]);
  assert(/pid 2 at .*:\d+ waits for .*\n +pid 3 at .*:\d+ is running$/.test(explain(report)[0]));
});

Deno.test("shouldStop ends a run in which only timers fire", () => {
  let asked = 0;
  const report = new Machine({ shouldStop: () => ++asked > 10 }).run(function* (sys) {
    for (;;) yield* sys.sleep(1);
  });
  assertEquals(report.outcome, "interrupted");
});
