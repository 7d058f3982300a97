// The kit's runner reports a wrong kernel, outlives a case that crashes or hangs, and takes names.

import { assertEquals, assertMatch } from "@std/assert";
import { SHM_RDONLY } from "kernlet";
import { hostTest } from "../support/host.ts";
import { buildKit, casesNamed, replacing, runKit } from "./kit.ts";
import { WRONG, WRONG_CASES } from "./wrong_cases.ts";

const READ_ONLY = ["shmat-read-only", "shmat-read-only-sees"];

hostTest("each wrong case fails with its results, and leaves nothing", async (folder) => {
  const kit = await buildKit(folder, WRONG_CASES);
  for (const [name, [, , [expected, actual]]] of Object.entries(WRONG)) {
    const { status, stdout, failed, leftovers, outcome } = runKit(kit, [name]);
    assertEquals([outcome, status, failed, leftovers], ["exited", 1, [name], []]);
    assertMatch(/^# expected: (.*)/m.exec(stdout)[1], expected);
    assertMatch(/^# actual: +(.*)/m.exec(stdout)[1], actual);
  }
});

hostTest("on a wrong kernel", async (folder, t) => {
  const names = [...READ_ONLY, "named-sem-wakes", "mmap-hint"];
  const kit = await buildKit(folder, casesNamed(...names));
  const source = (await Deno.readTextFile(`${folder}/cases.h`)).split("\n");
  const runWith = (handlers, args) => runKit(kit, args, { modules: [replacing(handlers)] });

  await t.step("a broken rule is shown with its step and its line", () => {
    const { status, stdout, summary } = runWith({
      shmat: (caller, id, address, flags) => caller.original(id, address, flags & ~SHM_RDONLY),
    });
    assertEquals([status, summary], [1, "# 3 passed, 1 failed, 0 skipped"]);
    const line = /^# line (\d+)/m.exec(stdout)[1];
    assertEquals(stdout.split("\n").slice(1, 5), [
      `# line ${line}: store(view, 1)`,
      "# expected: killed by SIGSEGV",
      "# actual:   exit status 0",
      "not ok 1 - shmat-read-only: A store through a SHM_RDONLY attachment raises SIGSEGV.",
    ]);
    assertMatch(source[line - 1], /EXPECT_FAULT\(store\(view, 1\)/);
  });

  await t.step("a crash fails its case alone, and -v shows where it was", () => {
    const mapsNothing = { shmat: () => 0x70000000 };
    const { passed, failed, leftovers } = runWith(mapsNothing);
    assertEquals([failed, passed.length, leftovers], [READ_ONLY, 2, []]);
    const { stdout } = runWith(mapsNothing, ["-v", "shmat-read-only"]);
    const [, line] = /at line (\d+) of cases.h\n# expected: .*\n# actual: +killed by signal 11/
      .exec(stdout);
    assertMatch(source[line - 1], /EXPECT\(load\(view\)/);
  });

  await t.step("a hang is ended at the time limit, with its children and its names", () => {
    const { stdout, failed, outcome, leftovers } = runWith({
      futex: (caller, ...args) => args[1] === 1 ? 0 : caller.original(...args),
    });
    // A child that was left waiting would make the outcome a deadlock.
    assertEquals([outcome, failed, leftovers], ["exited", ["named-sem-wakes"], []]);
    assertMatch(stdout, /^# actual: +still running after 30 seconds$/m);
  });

  await t.step("an exit with status 0 is no pass", () => {
    const { failed } = runWith({
      *exit_group(caller, status) {
        return yield* caller.original(caller.shm.attachments > 0 ? 0 : status);
      },
    });
    assertEquals(failed, READ_ONLY);
  });
});

hostTest(
  "cases are chosen by name or by a part of it, and a bad name is an error",
  async (folder) => {
    const kit = await buildKit(folder, casesNamed(...READ_ONLY, "mmap-hint"));
    for (
      const [args, names] of [
        [["shmat-read-only"], ["shmat-read-only"]],
        [["read-"], READ_ONLY],
        [["mmap-hint", "sees"], ["shmat-read-only-sees", "mmap-hint"]],
        [["-x", "shmat"], ["mmap-hint"]],
        [["shmat", "-x", "sees"], ["shmat-read-only"]],
      ]
    ) {
      const { stdout, passed } = runKit(kit, args);
      assertEquals([stdout.split("\n")[0], passed], [`1..${names.length}`, names]);
    }
    assertMatch(runKit(kit, ["-l", "hint"]).stdout, /^mmap-hint: Without MAP_FIXED.*\n$/);
    for (const [arg, message] of [["nonesuch", /no case has "nonesuch"/], ["-x", /^usage/]]) {
      const { status, stdout } = runKit(kit, [arg]);
      assertEquals(status, 2);
      assertMatch(stdout, message);
    }
  },
);
