// The kit that needs no libc passes as it is shipped, on kernlet and on the host's Linux.

import { assertEquals } from "@std/assert";
import { CASES } from "../../tools/conform/cases/mod.ts";
import { hostTest, Unavailable } from "../support/host.ts";
import { suiteTest, summaryOnLinux } from "./host.ts";
import { buildKit, runKit } from "./kit.ts";

for (const level of ["-O0", "-O2"]) {
  hostTest(
    `built with -nostdlib ${level}, it passes on kernlet and leaves nothing`,
    async (folder) => {
      const { status, passed, summary, leftovers } = runKit(
        await buildKit(folder, CASES, { level }),
      );
      assertEquals(passed, CASES.map(({ name }) => name));
      assertEquals([status, summary, leftovers], [
        0,
        `# ${CASES.length} passed, 0 failed, 0 skipped`,
        [],
      ]);
    },
  );
}

suiteTest("built by its Makefile, it passes on Linux and leaves nothing", CASES, async (suite) => {
  if (Deno.build.arch !== "x86_64") throw new Unavailable(`there is no port to ${Deno.build.arch}`);
  assertEquals(await suite.build(), { code: 0, stdout: "", stderr: "" });
  for await (const { code, stdout, stderr, root } of suite.run("make -s check")) {
    assertEquals([code, stderr, stdout.split("\n").at(-2)], [0, "", summaryOnLinux(root)], stdout);
  }
}, { libc: false });
