// Each example module passes every conformance case, and each slip in one is caught by its rule.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { CASES } from "../../tools/conform/cases/mod.ts";
import { runCases } from "../../tools/conform/run_cases.ts";
import { ROOT } from "../support/command.ts";

/** An example module, with one piece of its source changed. */
async function moduleOf(name, right = "", wrong = "") {
  const source = await Deno.readTextFile(`${ROOT}/examples/${name}.ts`);
  assert(source.includes(right), right);
  return (await import(
    `data:application/typescript,${encodeURIComponent(source.replace(right, wrong))}`
  )).default;
}

Deno.test("the example modules, all at once, pass every case", async () => {
  const modules = await Promise.all(
    ["own_shmat", "buddy_allocator", "priority_scheduler", "mailbox"].map((name) => moduleOf(name)),
  );
  assertEquals(runCases({ modules }).filter(({ verdict }) => verdict !== "pass"), []);
});

for (
  const [slip, right, wrong, broken] of [
    ["ignores SHM_RDONLY", "!(flags & SHM_RDONLY)", "true", "shmat-read-only"],
    ["forgets shm_nattch", "isAttachment: true,", "", "shmat-counts"],
    [
      "rounds up",
      "address - address % alignment",
      "Math.ceil(address / alignment) * alignment",
      "shmat-rounds-down",
    ],
    ["always rounds", "flags & SHM_RND ?", "true ?", "shmat-unaligned"],
    ["checks no permission", "return uid === 0 ||", "return true ||", "shmat-needs-write"],
    ["refuses root", "uid === 0 ||", "", "shmat-as-root"],
    ["forgets the creator", " || uid === segment.cuid", "", "shmat-as-creator"],
    ["maps over a mapping", "!caller.isFree(wanted, length)", "false", "shmat-overlaps-segment"],
    [
      "mistakes a stale id",
      "if (!segment) return -EINVAL",
      "if (!segment) return -EACCES",
      "shmat-stale-id",
    ],
    ["gives a private copy", "    segment,\n    isAttachment: true,", "", "shmat-shares"],
    ["maps only one page", "    length,\n", "    length: 4096,\n", "shmat-whole-segment"],
    ["has no limit", "attachments >= maxAttachments", "false", "shmat-too-many"],
  ]
) {
  Deno.test(`a shmat that ${slip} breaks ${broken}`, async () => {
    const cases = ["shmat-remap-null", broken].map((wanted) =>
      CASES.find(({ name }) => name === wanted)
    );
    const results = runCases({ modules: [await moduleOf("own_shmat", right, wrong)] }, cases);
    assertEquals(results.map(({ verdict }) => verdict), ["pass", "fail"]);
    assert(results[1].expected && results[1].actual);
  });
}

for (
  const [slip, right, wrong, message] of [
    [
      "hands a frame out twice",
      "this.#free[order].delete(frame);",
      "",
      /hands out frame \d+, which is in use/,
    ],
    [
      "forgets a second user",
      "this.references(frame) + 1",
      "1",
      /frame \d+ has a count of 1, but pid 2 maps it at 0x[^]*during a \w+ fault at/,
    ],
    [
      "frees too early",
      "this.references(frame) - 1",
      "0",
      /frame \d+ is free, but pid 2 maps it at 0x[^]*during exit_group\(0\) of pid 3/,
    ],
    ["never frees", "this.references(frame) - 1", "1", /is leaked|has a count of/],
    ["miscounts", "this.freeCount++;", "", /counts \d+ free frames of \d+/],
    [
      "runs past the end of RAM",
      "    return frame;",
      "    return frame + 1024;",
      /RAM has frames 0 to 1023/,
    ],
  ]
) {
  Deno.test(`an allocator that ${slip} is stopped, and told what is wrong`, async () => {
    const modules = [await moduleOf("buddy_allocator", right, wrong)];
    const [{ verdict, actual }] = runCases(
      { modules },
      CASES.filter(({ name }) => name === "shmat-shares"),
    );
    assertEquals(verdict, "fail");
    assertMatch(actual, message);
  });
}
