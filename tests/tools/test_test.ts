// kernlet test, through real processes.

import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { kernletWith, script } from "../support/command.ts";

// The first two pass only if each has a machine to itself.
const FRESH = script("return yield* sys.shmget(1, 1, k.IPC_CREAT | k.IPC_EXCL);");
const SUITE = {
  "t/a.ts": FRESH,
  "t/b/c.js": FRESH,
  "t/d # TODO.ts": script('yield* sys.print("<why> & \\x1b"); return 3;'),
  "t/e.ts": script("return 77;"),
  "t/f.ts": script("return 32;"),
  "t/g.ts": script("yield* sys.pause();"),
  "t/h.ts": "export {};",
  "t/_helper.ts": "export {};",
  "t/notes.txt": "",
};

Deno.test("test sums up, and shows the output of what fails", async () => {
  const { code, stdout } = await kernletWith(SUITE, ["test", "t"]);
  assertEquals(code, 1);
  assertStringIncludes(
    stdout,
    "pass  t/b/c.js\nFAIL  t/d # TODO.ts (status 3)\n      <why> & \\x1b\n",
  );
  assertMatch(
    stdout,
    /\(deadlock\).*at t\/g.ts:3 waits.*no default export.*\n2 passed, 3 failed, 2 skipped\n$/s,
  );
});

Deno.test("test writes TAP", async () => {
  const { stdout } = await kernletWith(SUITE, ["test", "--format", "tap", "t"]);
  assertEquals(stdout.split("\n").filter((line) => !line.startsWith("#")), [
    "TAP version 13",
    "1..7",
    "ok 1 - t/a.ts",
    "ok 2 - t/b/c.js",
    "not ok 3 - t/d \\# TODO.ts",
    "ok 4 - t/e.ts # SKIP status 77",
    "ok 5 - t/f.ts # SKIP status 32",
    "not ok 6 - t/g.ts",
    "not ok 7 - t/h.ts",
    "",
  ]);
});

Deno.test("test writes JUnit XML, in which output stays text", async () => {
  const { stdout } = await kernletWith(SUITE, ["test", "--format", "junit", "t"]);
  assertStringIncludes(stdout, '<testsuite name="kernlet" tests="7" failures="3" skipped="2">');
  assertStringIncludes(stdout, '<failure message="status 3">&#60;why&#62; &#38; \\x1b\n</failure>');
});

Deno.test("test passes with skips, and refuses a bad flag or nothing to run", async () => {
  const status = async (...args) =>
    (await kernletWith({ ...SUITE, "empty/x": "" }, ["test", ...args])).code;
  assertEquals(
    await Promise.all([
      status("t/a.ts", "t/e.ts", "cow"),
      status("--limit", "x=1", "t"),
      status("--timeout", "0", "t"),
      status("--workers", "0", "t"),
      status("empty"),
      status("missing"),
    ]),
    [0, 125, 125, 125, 125, 125],
  );
});

Deno.test("a missing import is named", async () => {
  const { stdout } = await kernletWith({ "a.ts": 'import "./gone.ts";' }, ["test", "a.ts"]);
  assertMatch(
    stdout,
    /cannot load a.ts: .*Module not found ".*\/gone.ts", imported from .*\/a.ts\n/,
  );
});

Deno.test("the user's own program or folder comes before a utility of its name", async () => {
  const files = { "sh/a.ts": script(""), "true": "\x7fELF" };
  const { stdout } = await kernletWith(files, ["test", "sh", "true", "echo"]);
  assertMatch(stdout, /^pass {2}sh\/a.ts\nFAIL {2}true .*\n.*truncated.*\npass {2}echo\n/);
});
