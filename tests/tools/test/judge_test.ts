// The verdict of a test, by its output and its end.

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { Machine, SIGTERM } from "../../../mod.ts";
import { Excerpt, excerptOf } from "../../../tools/test/excerpt.ts";
import { Judge } from "../../../tools/test/judge.ts";

const bytesOf = (data) => typeof data === "string" ? new TextEncoder().encode(data) : data;

function judged(program, expected = undefined, options = {}) {
  const judge = new Judge("t");
  if (expected !== undefined) judge.expect({ path: "t.expected", bytes: bytesOf(expected) });
  const machine = new Machine({ memory: 2 ** 20, onOutput: judge.onOutput, ...options });
  return judge.decide(machine.run(program), () => assert(false));
}

/** The result of a program that writes `output`, three bytes at a time if it is short. */
function judgedOutput(output, { status = 0, expected = undefined } = {}) {
  const judge = new Judge("t");
  if (expected !== undefined) judge.expect({ path: "t.expected", bytes: bytesOf(expected) });
  const bytes = bytesOf(output);
  const piece = bytes.length < 1000 ? 3 : 4096;
  for (let at = 0; at < bytes.length; at += piece) judge.onOutput(1, bytes.slice(at, at + piece));
  const report = { outcome: "exited", status, deaths: [], blocked: [], leftovers: [] };
  return judge.decide(report, () => assert(false));
}

const numbered = (count, word = "") =>
  Array.from({ length: count }, (_, index) => `${word}${index + 1}\n`).join("");

Deno.test("a test's own TAP counts", async () => {
  for (
    const [output, wanted, options] of [
      ["1..2\nok 1\nok 2 - two\n", "pass "],
      ["TAP version 13\r\nok\r\nchatter\r\nok\r\n1..2\r\n", "pass "],
      ["1..2\nok 1\nnot ok 2", "fail not ok 2"],
      ["\ufeffnot ok - no plan\n", "fail not ok - no plan"],
      ["1..1\nnot ok with no number\n", "fail not ok with no number"],
      ["1..1\nnot ok 1 # todo later\n", "pass "],
      ["1..1\nnot ok 1 \\# TODO\n", "fail not ok 1 \\# TODO"],
      ["1..1\nnot ok 1 # SKIP\n", "fail not ok 1 # SKIP"],
      ["1..1\n    not ok 1 # TODO inner\nok 1\n", "pass "],
      ["1..0 # SKIP no network\n", "skip no network"],
      ["starting\n1..0 # Skipped: why\n", "skip why"],
      ["1..2\nok 1 # SKIP one\nok 2 # skip two\n", "skip one"],
      ["1..2\nok 1 # SKIP one\nok 2\n", "pass "],
      ["1..3\nok 1\n", "fail its TAP plans 3 tests, and reports 1"],
      ["# a comment\n1..1\n", "fail its TAP plans 1 test, and reports 0"],
      ["1..0 # SKIP\nok 1\n", "fail its TAP plans 0 tests, and reports 1"],
      ["TAP version 14\nok 1\n", "fail its TAP has no plan"],
      ["1..1\n1..1\nok 1\n", "fail its TAP has 2 plans"],
      ["1..2\nok 1\nok 1\n", "fail its TAP gives test 2 the number 1"],
      ["1..1\nok 1\nBail out! no disk\n", "fail Bail out! no disk"],
      ["1..0 # SKIP\n", "fail status 1", { status: 1 }],
      ["1..2\nok 1\n", "skip status 77", { status: 77 }],
      ["1..2\nnot ok 1\n", "fail not ok 1", { status: 77 }],
      ["1..1\nnot ok 1\n", "fail not ok 1", { expected: "1..1\nnot ok 1\n" }],
      [`1..1\nnot ok 1 ${"x".repeat(9000)} # TODO\n`, "pass "],
    ]
  ) {
    const { verdict, reason } = await judgedOutput(output, options);
    assertEquals(`${verdict} ${reason}`, wanted, output);
  }
});

Deno.test("output that only has TAP's words passes", async () => {
  for (
    const output of [
      "not okay\nthis is not ok\n  not ok 1\n",
      "not ok to go on, so waiting\n",
      "ok\nok 200\n",
      "the range is\n1..10\n",
      "1..10 are the numbers\n",
      "# SKIP the header\nwe may Bail out! later\n",
    ]
  ) assertEquals((await judgedOutput(output)).verdict, "pass", output);
  assertEquals((await judgedOutput("not ok\n", { expected: "not ok\n" })).verdict, "pass");
});

Deno.test("long output loses its middle, but not a failure in it", async () => {
  const { verdict, log } = await judgedOutput(`${numbered(500)}not ok 1 - x\n${numbered(500)}`);
  assertEquals(verdict, "fail");
  assertMatch(log, /^1\n[^]*\n40\n\[921 lines left out\]\n461\n[^]*\n500\nnot ok 1 - x$/);
  assertEquals(excerptOf(numbered(80)), numbered(80).trimEnd());
  assertEquals(
    excerptOf(`${"a".repeat(5000)}${"b".repeat(5000)}`),
    `${"a".repeat(200)}[9,600 characters left out]${"b".repeat(200)}`,
  );
});

Deno.test("an excerpt does not depend on how the text was cut into writes", () => {
  const piece = fc.tuple(fc.constantFrom("a", "bc", "\n", "d\r\n"), fc.nat(300))
    .map(([text, count]) => text.repeat(count));
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const excerpt = new Excerpt();
      for (const text of pieces) excerpt.write(text);
      assertEquals(excerpt.finish(), excerptOf(pieces.join("")));
    }),
    { seed: 1 },
  );
});

Deno.test("expected output must match, but for CRLF and a BOM", async () => {
  const verdict = async (output, expected) => (await judgedOutput(output, { expected })).verdict;
  assertEquals(await verdict("é\nb\n", "\ufeffé\r\nb\r\n"), "pass");
  assertEquals(await verdict("a\r\n", "a\n"), "pass");
  assertEquals(await verdict("", ""), "pass");
  assertEquals(await verdict("a", ""), "fail");
  assertEquals(await verdict("a \n", "a\n"), "fail");
  assertEquals(await verdict(Uint8Array.of(0x80), Uint8Array.of(0x81)), "fail");
  assertEquals(await verdict(`a\n${"b".repeat(2 ** 21)}`, "a\n"), "fail");
});

Deno.test("a difference is shown as a diff", async () => {
  const log = async (output, expected) => (await judgedOutput(output, { expected })).log;
  assertEquals(
    await log(numbered(99).replace("\n50\n", "\nfifty\n"), numbered(99)),
    "--- t.expected\n+++ the output\n@@ -47,7 +47,7 @@\n 47\n 48\n 49\n-50\n+fifty\n 51\n 52\n 53",
  );
  assertStringIncludes(await log("a", "a\n"), "-a\n+a\n\\ No newline at end of file");
  assertMatch(
    await log(`same\n${numbered(30_000, "x")}`, `same\n${numbered(30_000, "y")}`),
    /too different.*\n[^]*-y1\n[^]*\+x1\n/,
  );
});

Deno.test("a child's crash is a warning, and a child that is killed on purpose is none", async () => {
  const { verdict, warnings } = await judged(function* (sys) {
    yield* sys.waitpid(
      yield* sys.fork(function* () {
        throw new Error("in the child");
      }),
    );
    yield* sys.waitpid(
      yield* sys.fork(function* (sys) {
        yield* sys.load8(0);
      }),
    );
    yield* sys.kill(
      yield* sys.fork(function* (sys) {
        yield* sys.pause();
      }),
      SIGTERM,
    );
  });
  assertEquals([verdict, warnings.length], ["pass", 2]);
  assertMatch(warnings.join("\n"), /^pid 3 [^]*in the child[^]*pid 4 .*SIGSEGV/);
});

Deno.test("a companion that fails is a warning", async () => {
  const options = {
    programs: {
      "/bin/other": function* (sys) {
        yield* sys.exit(3);
      },
    },
    alongside: [["other"]],
  };
  const { verdict, warnings } = await judged(function* () {}, undefined, options);
  assertEquals(verdict, "pass");
  assertMatch(warnings.join(), /other.* status 3$/);
});
