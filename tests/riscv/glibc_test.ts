// C programs print on kernlet what they print on the host's Linux.

import { assertEquals } from "@std/assert";
import { explain, Machine } from "kernlet";
import { ROOT } from "../support/command.ts";
import { build, crossBuild, findNamespaces, HOST_CC, hostTest, outputOf } from "../support/host.ts";

for (
  const source of [
    "tests/riscv/like_linux.c",
    "userland/programs/c/threads.c",
    "userland/programs/c/floats.c",
  ]
) {
  hostTest(`${source} gives the host's output, under any schedule`, async (folder) => {
    const [namespace] = await findNamespaces();
    const args = ["-O1", "-w", "-pthread", "-frounding-math", `${ROOT}/${source}`, "-lm"];
    const [native, binary] = await Promise.all([
      build(HOST_CC, folder, ...args),
      crossBuild(folder, ...args),
    ]);
    const expected = await outputOf("unshare", [...namespace, native]);
    for (const seed of [undefined, 1, 2]) {
      const report = new Machine({ seed, maxSteps: 5e6 }).run(binary, ["/tmp/program"]);
      assertEquals(
        [report.stdout.split("\n"), report.status],
        [expected.split("\n"), 0],
        `seed ${seed}: ${explain(report).join("\n")}`,
      );
    }
  });
}
