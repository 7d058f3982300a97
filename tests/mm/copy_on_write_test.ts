// When a page is copied. What a program can see of it is in the conformance cases.

import { assertEquals } from "@std/assert";
import type { Sys } from "kernlet";
import { BASE, mapAt } from "../support/memory.ts";
import { type Helper, inChild, runChecked } from "../support/scenario.ts";

function* overwrite(sys: Sys): Helper {
  assertEquals(yield* sys.load32(BASE), 1);
  yield* sys.store32(BASE, 2);
  assertEquals([yield* sys.load32(BASE), yield* sys.load32(BASE + 200)], [2, 7]);
}

function* prepare(sys: Sys): Helper {
  yield* mapAt(sys, BASE);
  yield* sys.store32(BASE, 1);
  yield* sys.store32(BASE + 200, 7);
}

Deno.test("a page is copied only while it has another user", () => {
  const resolutions: string[] = [];
  runChecked(function* (sys) {
    yield* prepare(sys);
    yield* inChild(sys, overwrite);
    yield* overwrite(sys);
  }, {
    onEvent(event) {
      if (event.kind === "page-fault" && event.address === BASE) resolutions.push(event.resolution);
    },
  });
  assertEquals(resolutions, ["demand-zero", "copy-on-write", "made writable"]);
});
