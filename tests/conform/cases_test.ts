// Every case passes, on kernlet and on the host's Linux.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { Machine } from "kernlet";
import { CASES } from "../../tools/conform/cases/mod.ts";
import { exportCases } from "../../tools/conform/export_cases.ts";
import { runCases } from "../../tools/conform/run_cases.ts";
import { CROSS_CC, execute, hostTest, outputOf } from "../support/host.ts";
import { NEED_ROOT, suiteTest, summaryOnLinux, UNLIKE_LINUX } from "./host.ts";

Deno.test("there are at least 100 cases, each with its own name and one sentence", () => {
  assert(CASES.length >= 100);
  assertEquals(new Set(CASES.map(({ name }) => name)).size, CASES.length);
  assertEquals(new Set(CASES.map(({ rule }) => rule)).size, CASES.length);
  for (const { name, rule } of CASES) {
    assertMatch(name, /^[a-z]+(-[a-z]+)+$/);
    // In TAP a # would start a directive.
    assertMatch(rule, /^[^.#]+\.$/);
  }
});

for (const options of [{}, { uid: 0, gid: 0, seed: 1, limits: { shmlba: 2 ** 16 } }]) {
  Deno.test(`every case passes on kernlet, with ${JSON.stringify(options)}`, () => {
    assertEquals(runCases(options).filter(({ verdict }) => verdict !== "pass"), []);
  });
}

suiteTest(
  "every program builds cleanly, passes on Linux and leaves nothing",
  CASES,
  async (suite) => {
    assertEquals(await suite.build(), { code: 0, stdout: "", stderr: "" });
    for await (const { code, stdout, stderr, root } of suite.run("make -s check")) {
      const named = (pattern) =>
        [...stdout.matchAll(new RegExp(pattern, "gm"))].map(([, name]) => name);
      assertEquals([code, stderr], [0, ""], stdout);
      assertEquals(named("^1\\.\\.1\n(?:not )?ok 1 - ([a-z-]+):"), CASES.map(({ name }) => name));
      assertEquals(named("^not ok 1 - ([a-z-]+):.* # TODO "), UNLIKE_LINUX);
      assertEquals(named("^ok 1 - ([a-z-]+):.* # SKIP "), root ? [] : NEED_ROOT);
      assertEquals(stdout.split("\n").at(-2), summaryOnLinux(root));
    }
  },
);

hostTest("every program passes on kernlet too, compiled for riscv64", async (folder) => {
  await execute(CROSS_CC, ["--version"]);
  exportCases(folder, CASES);
  await outputOf("make", [
    "-s",
    `-j${navigator.hardwareConcurrency}`,
    `CC=${CROSS_CC}`,
    "CFLAGS=-pipe",
    "LDFLAGS=-static -s",
  ], { cwd: folder });
  const [asUser, asRoot] = [1000, 0].map((uid) => new Machine({ uid, gid: uid, maxSteps: 5e6 }));
  for (const { name, rule } of CASES) {
    const machine = NEED_ROOT.includes(name) ? asRoot : asUser;
    const { stdout, status, leftovers } = machine.run(await Deno.readFile(`${folder}/${name}`), [
      `./${name}`,
    ]);
    assertEquals([stdout, status, leftovers], [`1..1\nok 1 - ${name}: ${rule}\n`, 0, []]);
  }
});
