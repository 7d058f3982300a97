// Results do not depend on how many workers there are.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { exploreInParallel, sweepInParallel } from "kernlet";

const script = new URL("./slow_race.ts", import.meta.url);

for (
  const options of [{ strategy: "exhaustive", runs: 1e5 }, { strategy: "exhaustive", runs: 150 }, {
    strategy: "pct",
    runs: 250,
  }]
) {
  Deno.test(`explore ${JSON.stringify(options)} gives the same with 1 and 3 workers`, async () => {
    const [alone, shared] = [
      await exploreInParallel(script, { ...options, workers: 1 }),
      await exploreInParallel(script, { ...options, workers: 3 }),
    ];
    assertEquals(shared, alone);
    assertEquals(alone.finding !== undefined, options.runs === 1e5);
  });
}

Deno.test("a sweep gives the same with 1 and 2 workers", async () => {
  const options = { faults: ["kills"], argv: ["race", "150"] };
  const alone = await sweepInParallel(script, { ...options, workers: 1 });
  assert(alone.rows.length > 150);
  assertEquals(await sweepInParallel(script, { ...options, workers: 2 }), alone);
});

Deno.test("so does a sweep of pairs", async () => {
  const options = { faults: ["kills", "stores"], argv: ["race"], depth: 2 };
  const alone = await sweepInParallel(script, { ...options, workers: 1 });
  assert(alone.rows.some(({ point }) => point.includes(" and ")));
  assertEquals(await sweepInParallel(script, { ...options, workers: 2 }), alone);
});

Deno.test("an abort gives what there is", async () => {
  const stop = new AbortController();
  const result = await exploreInParallel(script, {
    runs: 1e9,
    signal: stop.signal,
    onProgress: (runs) => runs > 5 && stop.abort(),
  });
  assert(result.runs > 5 && !result.complete && !result.finding);
});

Deno.test("a function in the options is refused with the cure", async () => {
  const error = await exploreInParallel(script, { onRun() {} }).catch((error) => error);
  assertMatch(error.message, /export them as "options"/);
});
