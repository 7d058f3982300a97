// From a finding to its cause, with the real gdb.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { assert, assertEquals } from "@std/assert";
import { kernlet, ROOT } from "../support/command.ts";
import { gdb } from "../support/gdb.ts";
import { compileText, CROSS_CC, execute, hostTest } from "../support/host.ts";
import { assertShows } from "./support.ts";

const SOURCE = Deno.readTextFileSync(join(ROOT, "userland/programs/c/lost_update.c"));
const lineOf = (text) => SOURCE.slice(0, SOURCE.indexOf(text)).split("\n").length;
const [STORE, PRINT] = [lineOf("*counter = *counter + 1"), lineOf('printf("')];

/** The arguments of the gdb command that a campaign prints. */
async function gdbArguments(folder, args) {
  await execute(CROSS_CC, ["--version"]);
  const { stdout } = await kernlet(args, folder);
  return /^debug it with: gdb-multiarch (.*)$/m.exec(stdout)[1]
    // The test's Deno may not be on the PATH.
    .replace(/\| (npx -y )?deno /, `| "${Deno.execPath()}" `);
}

hostTest(
  "gdb replays the C lost update, and runs back to the other process's store",
  async (folder) => {
    await Deno.writeTextFile(join(folder, "lost update.c"), SOURCE);
    const args = await gdbArguments(folder, ["explore", "--save", "it's #1.json", "lost update.c"]);
    assert(existsSync(join(folder, "it's #1.json.elf")));
    const shown = await gdb(folder, args, [
      `break ${PRINT}`,
      "continue",
      "watch -l *counter",
      "reverse-continue",
      "info threads",
      "print child",
      "set var *counter = 5",
      "delete",
      "continue",
    ]);
    assertShows(
      shown,
      `main () at ${await Deno.realPath(folder)}/lost update.c:${PRINT}`,
      "(gdb) reverse-continue",
      "[Switching to Thread 3]",
      "Old value = 1\nNew value = 0",
      `${STORE}\t  *counter = *counter + 1;`,
      /Thread 2 .*\(pid 2, ready\)/,
      /\* \d +Thread 3 .*\(pid 3, running\)/,
      "$1 = 0",
      "a replay cannot be changed",
      "the counter is 1",
      "exited with code 01",
    );
    assert(!/diverges|[Mm]ismatch/.test(shown), shown);

    // gdb heeds this watchpoint only in the thread whose variable `counter` is.
    assertShows(
      await gdb(folder, args, [`break ${PRINT}`, "continue", "watch *counter", "reverse-continue"]),
      /this access is by Thread 3 "lost update.c", in main \(lost update.c:\d+\)/,
      "Old value = 1\nNew value = 0",
    );
  },
);

hostTest(
  "a sweep's finding in a dynamic executable opens at its crash, with the C library's symbols",
  async (folder) => {
    const source = Deno.readTextFileSync(join(ROOT, "userland/programs/c/unchecked_malloc.c"));
    await compileText(folder, "crash.c", source, "-g", "-o", "-crash");
    const args = await gdbArguments(folder, ["sweep", "--save", "found.json", "./-crash"]);
    assertEquals(existsSync(join(folder, "found.json.elf")), false);
    const shown = await gdb(folder, args, [
      "continue",
      "break malloc",
      "reverse-continue",
      "backtrace",
      "delete",
      "continue",
      "continue",
    ]);
    assertShows(
      shown,
      "Program received signal SIGSEGV",
      /Breakpoint 1\S*, .* in malloc \(\) from target:\/lib\/libc.so.6/,
      /in main \(\) at crash.c:\d+/,
      "Program received signal SIGSEGV",
      "killed by SIGSEGV",
      "Program terminated with signal SIGSEGV",
    );
    assert(!/[Mm]ismatch/.test(shown), shown);
  },
);
