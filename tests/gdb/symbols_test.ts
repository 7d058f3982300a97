// The copy of a file that gdb is given, with tables by which it can unwind the C library.

import { join } from "node:path";
import { assert, assertEquals } from "@std/assert";
import { seededRandom } from "../../kernel/random.ts";
import { Machine } from "../../mod.ts";
import { copyForGdb } from "../../tools/gdb/symbols/copy_for_gdb.ts";
import { compileText, hostTest } from "../support/host.ts";
import { assertShows, buildProgram, debugRun } from "./support.ts";

/** Shows the outermost caller at each of the next instructions. */
const STEP_THROUGH = `while $count++ < 150
  stepi
  backtrace -1
end
`;

for (const [kind, flags] of [["static", ""], ["dynamic", "--cflags -pie"]]) {
  hostTest(`gdb finds its way through the C library of a ${kind} program`, async (folder) => {
    await Deno.writeTextFile(join(folder, "steps.gdb"), STEP_THROUGH);
    const shown = await debugRun(folder, `sorting.c ${flags} --env LD_BIND_NOW=1`, [
      ...["tbreak 18", "continue", "reverse-next", "reverse-next", "reverse-next"],
      ...["tbreak snprintf", "continue", "set $count = 0", "source steps.gdb"],
      ...["continue", "backtrace", "frame function main", "print $s1"],
    ]);
    assertShows(
      shown,
      "(gdb) reverse-next\n17\t",
      "(gdb) reverse-next\n16\t",
      "(gdb) reverse-next\n15\t",
      "received signal SIGABRT",
      / in compare .*sorting.c:8\n[^]* in main .*sorting.c:18\n/,
      "$1 = 1234",
    );
    assertEquals(shown.match(/^#\d+ .* in main .*sorting.c:16$/gm).length, 150, shown);
  });
}

hostTest("the copy runs as the original does", async (folder) => {
  const { bytes } = await buildProgram(folder, "threads.c");
  const copy = copyForGdb(bytes);
  assert(copy.length > bytes.length);
  assertEquals(new Machine().run(copy).stdout, "12\n");
});

hostTest("a damaged file is copied without an error", async (folder) => {
  const source = "int f(int x) { return x ? f(x - 1) + 1 : 0; } void _start(void) { f(3); }";
  const bytes = await compileText(folder, "a.c", source, "-g", "-nostdlib", "-static");
  const random = seededRandom(1);
  for (let round = 0; round < 2000; round++) {
    const damaged = bytes.slice(0, round % 10 ? undefined : random() % bytes.length);
    for (let count = 0; count < 20; count++) damaged[random() % bytes.length] = random();
    assert(copyForGdb(damaged).length >= damaged.length);
  }
});
