// The rules for free choices, shrinking and printing matter only when the kernels differ, so they
// are tested on their own.

import { assertEquals } from "@std/assert";
import { compare, type Mismatch } from "./compare.ts";
import { describe, shrink } from "./mismatch.ts";
import { decode, type Transcript } from "./sequence.ts";
import { THREADS } from "./threads.ts";

const SEQUENCE = { root: false, steps: [] };

/** The verdict on kernels that give these transcripts in turn, one for each play. */
function verdictOn(linux: Transcript[], kernlet: Transcript[]) {
  return compare(SEQUENCE, { linux: linux[0], kernlet: kernlet[0] }, {
    linux: (_, schedules) => Promise.resolve(schedules.map((at) => linux[at % linux.length])),
    kernlet: (_, seed) => kernlet[seed % kernlet.length],
  }, 2);
}

function readBy(thread: string): string {
  return `t0: write 1 1\n  t0 write = 1\n  ${thread} read = 1 a*1`;
}

const [BY_1, BY_2, BY_3] = ["t1", "t2", "t3"].map(readBy);

Deno.test("a verdict says how many replays agreement needed", async () => {
  assertEquals(await verdictOn([[BY_1]], [[BY_1]]), "at once");
  assertEquals(await verdictOn([[BY_1], [BY_2]], [[BY_2]]), "with a replay on Linux");
  assertEquals(await verdictOn([[BY_1]], [[BY_2], [BY_1]]), "under another schedule");
});

Deno.test("outcomes that never meet are a mismatch", async () => {
  const verdict = await verdictOn([[BY_1], [BY_2]], [[BY_3]]);
  assertEquals(verdict, { linux: [BY_1], kernlet: [BY_3], at: 0 });
});

Deno.test("a free choice does not excuse a later difference, or an early end", async () => {
  const linux = [[BY_1, BY_1], [BY_2, BY_2]];
  assertEquals((await verdictOn(linux, [[BY_2, BY_1]]) as Mismatch).at, 1);
  assertEquals((await verdictOn(linux, [[BY_2]]) as Mismatch).at, 1);
});

Deno.test("a thread that plays alone is not excused by a schedule that gets it right", async () => {
  const dies = "t2: kill_then pid:t2 SIGKILL THEN_RETURN\n  t1 is zombie\n  t2 is gone";
  const runsOn = dies.replace("\n", "\n  t2 ran on\n");
  const verdict = await verdictOn([[dies]], [[runsOn], [dies]]);
  assertEquals(verdict, { linux: [dies], kernlet: [runsOn], at: 0 });
});

Deno.test("shrinking keeps only the steps that a failure needs", async () => {
  const noise = THREADS.generate(1, { root: true, user: true }).steps;
  const needed = ["self first", "self second"];
  const steps = [...noise, needed[0], ...noise, needed[1], ...noise];
  const small = await shrink(
    { root: false, steps },
    (candidate) => needed.every((step) => candidate.steps.includes(step)),
  );
  assertEquals(small.steps, needed);
});

Deno.test("a mismatch is printed with the steps before it and both accounts of it", () => {
  const [linux, kernlet] = decode(`skipped\n${BY_1}\n${BY_2}\n\nskipped\n${BY_1}\n${BY_3}\n\n`);
  assertEquals(
    describe(SEQUENCE, { linux, kernlet, at: 2 }),
    ["as a user", BY_1, "--- then on Linux", BY_2, "--- but on kernlet", BY_3].join("\n"),
  );
});
