// Trouble on the host's streams is the guest's errno, or is waited out.

import { basename } from "node:path";
import { assertEquals } from "@std/assert";
import { ROOT, script } from "../support/command.ts";
import { build, execute, HOST_CC, hostTest, Unavailable } from "../support/host.ts";

// Not through `deno task`, which would put pipes of its own between.
const KERNLET = [
  Deno.execPath(),
  "run",
  "-qA",
  "--config",
  `${ROOT}/deno.json`,
  `${ROOT}/tools/cli/main.ts`,
];

/** Runs a line of shell, in which `kernlet` is the command and `p.ts` a script with this body. */
async function shell(folder, body, line) {
  if (Deno.build.os !== "linux") throw new Unavailable("the host has no /dev/full");
  await Deno.writeTextFile(`${folder}/p.ts`, script(body));
  const { code, stdout, stderr } = await execute("sh", [
    "-c",
    line.replaceAll("kernlet", '"$@"'),
    "sh",
    ...KERNLET,
  ], { cwd: folder });
  return [code, stdout, stderr];
}

const TELL = "yield* sys.writeAll(2, k.errnoName(sys.errno));";

hostTest("a full disk is ENOSPC, and a replay meets it again", async (folder) => {
  const line = "kernlet run --save r.json p.ts > /dev/full && kernlet replay r.json";
  assertEquals(await shell(folder, `yield* sys.print("lost"); ${TELL}`, line), [
    0,
    "",
    "ENOSPCENOSPC",
  ]);
});

hostTest("a folder as input is EISDIR", async (folder) => {
  assertEquals(await shell(folder, `yield* sys.readAll(0); ${TELL}`, "kernlet run p.ts < ."), [
    0,
    "",
    "EISDIR",
  ]);
});

hostTest("a reader that has gone is SIGPIPE, or EPIPE if that is ignored", async (folder) => {
  const endless = `while ((yield* sys.print("y")) > 0); ${TELL}`;
  const line = '{ kernlet run p.ts; echo " $?" >&2; } | head -n 1';
  assertEquals(await shell(folder, endless, line), [0, "y\n", " 141\n"]);
  const ignoring = `yield* sys.sigaction(k.SIGPIPE, { handler: k.SIG_IGN }); ${endless}`;
  assertEquals(await shell(folder, ignoring, line), [0, "y\n", "EPIPE 0\n"]);
});

hostTest("when kernlet's own output cannot be written, it says so", async (folder) => {
  for (const args of ["run --json p.ts", "list", "--help"]) {
    assertEquals(
      await shell(folder, "", `kernlet ${args} > /dev/full`),
      [125, "", "kernlet: cannot write to standard output: ENOSPC\n"],
    );
  }
});

hostTest("non-blocking pipes are waited for, and no byte is lost or repeated", async (folder) => {
  const pieces = Array.from(
    { length: 300 },
    (_, n) => n + "\n".repeat(n % 3) + "x".repeat(n * n % 3001),
  );
  const body = `yield* sys.print("ready");
    yield* sys.print(yield* sys.readAll(0));
    for (const [n, piece] of ${
    JSON.stringify(pieces)
  }.entries()) yield* sys.writeAll(n % 7 ? 1 : 2, piece);`;
  const slowPipes = await build(HOST_CC, folder, `${import.meta.dirname}/slow_pipes.c`);
  const [code, stdout] = await shell(folder, body, `./${basename(slowPipes)} kernlet run p.ts`);
  assertEquals([code, stdout === `ready\nlate\n${pieces.join("")}`], [0, true]);
});
