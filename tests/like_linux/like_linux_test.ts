// C programs print on kernlet what they print on the host's Linux.

import { assertEquals } from "@std/assert";
import { explain, Machine } from "kernlet";
import { Runner } from "../../machine/runner.ts";
import { ROOT } from "../support/command.ts";
import {
  AS_ROOT,
  build,
  crossBuild,
  findNamespaces,
  HOST_CC,
  hostTest,
  outputOf,
} from "../support/host.ts";
import { PseudoTerminal } from "../support/pseudo_terminal.ts";

const SOURCES = [
  ...[
    "glibc",
    "signals",
    "blocking",
    "processes",
    "files",
    "timers",
    "sockets",
    "polling",
    "links",
    "memory",
  ].map((
    name,
  ) => `tests/like_linux/${name}.c`),
  "userland/programs/c/threads.c",
  "userland/programs/c/floats.c",
];

for (const source of SOURCES) {
  hostTest(`${source} gives the host's output, under any schedule`, async (folder) => {
    const args = ["-O1", "-w", "-pthread", "-frounding-math", `${ROOT}/${source}`, "-lm"];
    const [native, binary] = await Promise.all([
      build(HOST_CC, folder, ...args),
      crossBuild(folder, ...args),
    ]);
    for (const namespace of await findNamespaces()) {
      const expected = await outputOf("unshare", [...namespace, "timeout", "-sKILL", "60", native]);
      const user = namespace === AS_ROOT ? { uid: 0, gid: 0 } : {};
      for (const seed of [undefined, 1, 2]) {
        const report = new Machine({ ...user, seed, maxSteps: 5e6 }).run(binary, ["/tmp/program"]);
        assertEquals(
          [report.stdout.split("\n"), report.status],
          [expected.split("\n"), 0],
          `seed ${seed}: ${explain(report).join("\n")}`,
        );
      }
    }
  });
}

hostTest(
  "terminal.c gives the output that it gives on a terminal of the host's",
  async (folder) => {
    const args = ["-O1", "-w", "-pthread", `${ROOT}/tests/like_linux/terminal.c`];
    const [native, binary] = await Promise.all([
      build(HOST_CC, folder, ...args),
      crossBuild(folder, ...args),
    ]);
    // With -m the shell makes it a job, as the first process is one on kernlet.
    await using terminal = new PseudoTerminal(`set -m; '${native}'; exit`, folder);
    assertEquals(await terminal.status(), 0);
    for (const seed of [undefined, 1, 2]) {
      const { stdout } = new Runner({ tty: true, seed, maxSteps: 5e6 }).run(binary, ["program"], {
        keyboard: { act() {} },
      });
      assertEquals(stdout.split("\n"), terminal.screen.split("\r\n"));
    }
  },
);
