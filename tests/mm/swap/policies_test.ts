// Each policy evicts what the textbook says that it does.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { comparePolicies, explain, Machine, PAGE_SIZE } from "kernlet";
import { seededRandom } from "../../../kernel/random.ts";
import { fifo } from "../../../mm/swap/policies/fifo.ts";
import { PROGRAMS } from "../../../userland/programs/mod.ts";
import { ROOT } from "../../support/command.ts";
import { crossBuild, hostTest } from "../../support/host.ts";
import { mapAt, page } from "../../support/memory.ts";
import { fill, follow, POLICY_NAMES } from "./support.ts";

/** The place in `frames` of the victim at reference number `now`. Frames are in the order of their loading. */
const MODELS = {
  fifo: () => 0,
  lru: (frames, string, now) => best(frames, (page) => -string.lastIndexOf(page, now)),
  optimal: (frames, string, now) => best(frames, (page) => string.indexOf(page, now) >>> 0),
  clock(frames, _string, _now, used) {
    while (used.delete(frames[0])) frames.push(frames.shift());
    return 0;
  },
};

function best(frames, score) {
  const scores = frames.map(score);
  return scores.indexOf(Math.max(...scores));
}

function modelFaults(policy, string, size) {
  const [frames, used] = [[], new Set()];
  let faults = 0;
  string.forEach((page, now) => {
    if (!frames.includes(page)) {
      faults++;
      if (frames.length === size) frames.splice(MODELS[policy](frames, string, now, used), 1);
      frames.push(page);
    }
    used.add(page);
  });
  return faults;
}

Deno.test("the textbook's string with 3 frames has 15 faults under fifo, 12 under lru and 9 under optimal", () => {
  for (const [replace, faults] of Object.entries({ fifo: 15, lru: 12, optimal: 9 })) {
    const options = { resident: 3, replace, checkEverySyscall: true };
    assertEquals(follow("70120304230321201701", options).statistics.pageFaults, faults);
    const { stdout, statistics } = new Machine(options).run(PROGRAMS.references.script);
    assertEquals([stdout, statistics.pageFaults], [
      `20 references, ${faults} page faults\n`,
      faults,
    ]);
  }
});

Deno.test("the bundled belady has more faults with 4 frames than with 3, under fifo and not under lru", () => {
  const runs = comparePolicies(PROGRAMS.belady.script, {
    sizes: [3, 4],
    policies: ["fifo", "lru"],
  });
  assertEquals(runs.map(({ figures }) => figures.pageFaults), [9, 10, 10, 8]);
});

Deno.test("on random strings, each policy has the faults of its model", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const random = seededRandom(seed);
    const [resident, pages] = [1 + seed % 20, 3 + seed % 20 + random() % 12];
    // Runs of a few pages, as a loop makes, between jumps.
    const string = Array.from({ length: 40 }).flatMap(() => {
      const loop = Array.from({ length: 1 + random() % 10 }, () => random() % pages);
      return Array.from({ length: 1 + random() % 3 }, () => loop).flat();
    });
    for (const replace of Object.keys(MODELS)) {
      const { statistics, guessedEvictions } = follow(string, { resident, replace });
      assertEquals(
        [statistics.pageFaults, guessedEvictions],
        [modelFaults(replace, string, resident), undefined],
        `${replace}, seed ${seed}`,
      );
    }
  }
});

Deno.test("random repeats with its seed, and varies with another", () => {
  const string = Array.from({ length: 500 }, (_, index) => index % 9);
  const faults = [1, 1, 2, 3].map((seed) =>
    follow(string, { resident: 6, replace: "random", seed }).statistics.pageFaults
  );
  assertEquals(faults[0], faults[1]);
  assert(new Set(faults).size > 1);
});

hostTest("for a binary too, lru and optimal are exact", async (folder) => {
  const binary = await crossBuild(folder, "-O1", `${ROOT}/userland/programs/c/floats.c`, "-lm");
  const string = [];
  const listener = () => ({
    replacement: {
      ...fifo(),
      onReference(frame, frames) {
        if (string.at(-1) !== frames.pageId(frame)) string.push(frames.pageId(frame));
      },
    },
  });
  new Machine({ modules: [listener], checkEverySyscall: false }).run(binary);
  for (const resident of [12, 20]) {
    for (const replace of ["lru", "optimal"]) {
      const { statistics, guessedEvictions } = new Machine({ resident, replace }).run(binary);
      const loads = new Set(string).size + statistics.swapIns;
      const excess = loads - modelFaults(replace, string, resident);
      // The model may evict a page to make room for its own copy, which no kernel can.
      const leeway = replace === "optimal" ? statistics.faultsByKind["copy-on-write"] : 0;
      assert(excess >= 0 && excess <= leeway, `${replace} has ${excess} loads more than its model`);
      assertEquals(guessedEvictions, undefined);
    }
  }
});

Deno.test("optimal says so when a program does otherwise once it has seen its own paging", () => {
  const report = new Machine({ resident: 4, replace: "optimal" }).run(function* (sys) {
    yield* mapAt(sys, page(0), 40);
    for (let lap = 0; lap < 3; lap++) yield* fill(sys, 0, 5);
    const usage = {};
    yield* sys.getrusage(0, usage);
    yield* fill(sys, usage.majflt, 10);
  });
  assertMatch(explain(report).join(), /could not foresee the run for \d+ of its evictions/);
});

Deno.test("optimal gives both of its runs the input, and only the second is heard", () => {
  const pieces = ["one\n", "two\n"].map((text) => new TextEncoder().encode(text));
  const stdin = (buffer) => {
    const piece = pieces.shift() ?? [];
    buffer.set(piece);
    return piece.length;
  };
  let [output, exits] = ["", 0];
  new Machine({
    resident: 2,
    replace: "optimal",
    stdin,
    onOutput: (_, bytes) => output += new TextDecoder().decode(bytes),
    onEvent: ({ kind }) => exits += Number(kind === "exit"),
  }).run(PROGRAMS.cat.script, ["cat"]);
  assertEquals([output, exits], ["one\ntwo\n", 1]);
});

Deno.test("one resident page is enough for a script's accesses of any length", () => {
  for (const replace of POLICY_NAMES) {
    const bytes = Uint8Array.from({ length: 9 * PAGE_SIZE }, (_, index) => index % 251);
    const { status, guessedEvictions } = new Machine({ resident: 1, replace }).run(function* (sys) {
      yield* mapAt(sys, page(0), 10);
      yield* sys.storeBytes(page(0) + 5, bytes);
      assertEquals(yield* sys.loadBytes(page(0) + 5, bytes.length), bytes);
    });
    assertEquals([status, guessedEvictions], [0, undefined]);
  }
});
