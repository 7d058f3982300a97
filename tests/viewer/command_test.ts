// The pages that `--html` writes, of C programs and of files as users save them.

import { join } from "node:path";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { inFolder, kernlet, script } from "../support/command.ts";
import { CROSS_CC, crossBuild, execute, hostTest } from "../support/host.ts";
import { Player } from "../../tools/viewer/client/model/player.ts";
import { sourceAt, told, viewIn } from "./support.ts";

const WAIT = "yield* sys.semop(yield* sys.semget(0, 1, 0o600), [{ num: 0, op: -1 }]);";
const PROGRAMS = join(import.meta.dirname, "programs");

/** Runs a command in a folder, with `--html`. */
async function viewBy([command, ...args], folder) {
  const result = await kernlet([command, "--html", "page.html", ...args], folder);
  return { ...viewIn(await Deno.readTextFile(join(folder, "page.html"))), result };
}

/** Runs one of the C programs. Without a compiler, the test is skipped. */
async function viewOfC(folder, name, ...flags) {
  await execute(CROSS_CC, ["--version"]);
  return viewBy(["run", ...flags, join(PROGRAMS, name)], folder);
}

hostTest(
  "a C crash has its source and stack, and its start-up is set apart",
  async (folder) => {
    const view = await viewOfC(folder, "crash.c");
    const { steps, stacks, cause } = view;
    assertEquals(sourceAt(view, cause), "return strlen(user->name);");
    assertEquals(stacks[steps[cause].stack].frames.map(({ text }) => text.replace(/:\d+/, "")), [
      "strlen",
      "width (crash.c)",
      "main (crash.c)",
    ]);
    const own = steps.findIndex(({ isStartUp }) => !isStartUp);
    assert(own > 20 && steps.slice(own).every(({ isStartUp }) => !isStartUp));
    assert(steps.slice(own, cause + 1).every((_, offset) => sourceAt(view, own + offset)));
    const { processes: [{ mappings }], objects } = new Player(steps).stateAt(cause);
    assertEquals(mappings[0].name, "crash.c's code");
    assertMatch(objects[0].name, /\/crash\.c$/);
  },
);

hostTest("a plain run's deadlock of threads says who holds each mutex", async (folder) => {
  const { deadlock } = await viewOfC(folder, "philosophers.c");
  assertEquals(deadlock.waiters.map(({ pid, awaits }) => [pid, ...awaits]), [
    [2, 3],
    [3, 4],
    [4, 5],
    [5, 6],
    [6, 7],
    [7, 3],
  ]);
  assertEquals(deadlock.waiters.at(-1).text, "waits for forks, held by pid 3");
});

hostTest("a race inside the C library gets events of its own", async (folder) => {
  const view = await viewOfC(folder, "names.c", "--races");
  const [{ steps: sides }] = view.conflicts;
  assertEquals([view.cause, view.result.code], [sides[0], 66]);
  for (const [index, side] of sides.entries()) {
    assertMatch(told(view, side), new RegExp(`^pid ${3 + index} stores \\w+ to last_name`));
    assertEquals(sourceAt(view, side), "strcpy(last_name, name);");
  }
});

hostTest(
  "a binary gets no file into a page but source from the user's folders",
  async () => {
    const files = {
      "work/own.h": "own",
      "work/secret.txt": "secret",
      "elsewhere/secret.c": "secret",
    };
    await inFolder(files, async (folder) => {
      await Deno.symlink(join(folder, "elsewhere/secret.c"), join(folder, "work/link.c"));
      const calls = [...Object.keys(files), "work/link.c"].map((name) =>
        `#line 1 "${join(folder, name)}"\ngetpid();\n`
      );
      await Deno.writeTextFile(
        join(folder, "nosy.c"),
        `#include <unistd.h>\nint main(void) {\n${calls.join("")}}\n`,
      );
      await Deno.writeFile(
        join(folder, "work/nosy"),
        await crossBuild(folder, "-g", join(folder, "nosy.c")),
      );
      const { stacks, sources } = await viewBy(["run", "./nosy"], join(folder, "work"));
      const named = stacks.flatMap(({ frames }) => frames.map(({ text }) => text)).join();
      for (const name of ["secret.txt", "secret.c", "link.c"]) assert(named.includes(name), name);
      assertEquals(sources, { "own.h": "own" });
    });
  },
);

Deno.test("a script with a BOM and CRLF, under a path with spaces, has its lines", async () => {
  const text = script(`console.log("once");\nyield* sys.getpid();\n${WAIT}`);
  await inFolder(
    { "my work/wait.ts": `\ufeff${text.replaceAll("\n", "\r\n")}` },
    async (folder) => {
      const view = await viewBy(["run", "my work/wait.ts"], folder);
      assertEquals(sourceAt(view, view.cause), WAIT);
      assert(view.sources["my work/wait.ts"].startsWith("import"));
      assertEquals([view.story.heading, view.result.stdout], ["deadlock", "once\n"]);
    },
  );
});

Deno.test("a page changes neither the trace nor the report", () =>
  inFolder({}, async (folder) => {
    const flags = ["--trace", "--json", "--seed", "5", "ring"];
    const [{ result, stdout }, plain] = await Promise.all([
      viewBy(["run", ...flags], folder),
      kernlet(["run", ...flags], folder),
    ]);
    assertEquals(result, plain);
    assertEquals(stdout, JSON.parse(plain.stdout).stdout);
  }));

hostTest("a race leads to the right events after a thread has been alone", async (folder) => {
  const view = await viewOfC(folder, "second_thread.c", "--races");
  assertEquals(view.conflicts[0].steps.map((side) => sourceAt(view, side)), [
    "read(ends[0], &value, sizeof value);",
    "value = 1;",
  ]);
  assertMatch(told(view, view.cause), /^pid 2 read/);
});
