// The search finishes on correct C programs, and finds the bugs that need a point to be learnt.

import { join } from "node:path";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { explore, formatRecording, hostSysroot, parseRecording, replay } from "kernlet";
import {
  build,
  compileText,
  CROSS_CC,
  crossBuild,
  crossSysroot,
  hostTest,
} from "../support/host.ts";

const SOURCE = join(import.meta.dirname, "search_programs.c");
const search = (program, args, options) =>
  explore(program, { ...options, argv: ["test", ...args.map(String)] });

for (const flags of [["-O0", "-g"], ["-O2", "-s"]]) {
  hostTest(`the search of C programs built with ${flags.join(" ")}`, async (folder, t) => {
    const program = await crossBuild(folder, SOURCE, "-pthread", ...flags);
    // Two at a lock, twice each, can take it in 6 orders; three in 90. A few more runs learn the points.
    for (
      const [name, number, orders] of [
        ["disjoint processes", 8, 1],
        ["locked processes", 3, 90],
        ["disjoint threads", 8, 1],
        ["locked threads", 2, 6],
        ["threads with a token", 2, 6],
      ]
    ) {
      await t.step(`${name} take about one run for each order`, () => {
        const { finding, complete, runs, races } = search(program, [name, number], {
          strategy: "dpor",
          runs: 300,
        });
        assertEquals([finding?.summary, complete, races], [undefined, true, []]);
        assert(runs >= orders && runs <= orders + 6, `${runs} runs`);
      });
    }
    await t.step("a handler that does not return is admitted", () => {
      assertMatch(search(program, ["jump", 0]).notSearched.join(), /siglongjmp/);
      assertEquals(search(program, ["jump", 0, "fixed"]).notSearched, []);
    });
    await t.step("a block that one thread frees and another gets is no race", () => {
      assertEquals(search(program, ["reused blocks", 0], { runs: 30 }).races, []);
    });
    for (
      const name of [
        "library copy",
        "own stack",
        "lock on a stack",
        "one mapping",
        "no join",
        "handler",
      ]
    ) {
      await t.step(`the bug of "${name}" is found and replays, and its twin passes`, () => {
        const { finding } = search(program, [name, 0], { runs: 100 });
        assertEquals(finding.kind, "status");
        assertEquals(
          replay(parseRecording(formatRecording(finding.recording)), program),
          finding.report,
        );
        const twin = search(program, [name, 0, "fixed"], { runs: 300, races: true });
        assertEquals([twin.finding?.summary, twin.complete], [undefined, true]);
      });
    }
  });
}

hostTest("the binding of a dynamic program's functions adds no orders", async (folder) => {
  const program = await Deno.readFile(await build(CROSS_CC, folder, SOURCE, "-pthread"));
  const sysroot = hostSysroot(await crossSysroot());
  const { complete, races } = search(program, ["locked threads", 2], {
    sysroot,
    strategy: "dpor",
    runs: 12,
  });
  assertEquals([complete, races], [true, []]);
});

hostTest("one order of two threads among a hundred is found", async (folder) => {
  const program = await crossBuild(folder, SOURCE, "-pthread", "-O2");
  for (const name of ["between two stores", "late before early"]) {
    const { kind, story } = search(program, [name, 100], { runs: 100 }).finding;
    assertEquals(kind, "status", name);
    assert(story.filter(({ what }) => what.includes("preempted")).length <= 2, name);
  }
});

hostTest("a lost update is found in C++ that was built without -g", async (folder) => {
  const text = `
    #include <thread>
    struct Counter { int value = 0; void add() { value++; } } counter;
    int main() {
      std::thread other(&Counter::add, &counter);
      counter.add();
      other.join();
      return counter.value != 2;
    }`;
  const program = await compileText(folder, "counter.cc", text, "-static");
  const { finding, races } = explore(program, { runs: 30 });
  assertEquals([finding?.kind, races[0].place], ["status", "counter"]);
});
