// The shell's output and status are dash's. SHELL_SCRIPTS and SHELL_SEED choose the random scripts.

import { dirname, join } from "node:path";
import { assert, assertEquals } from "@std/assert";
import { setting } from "../../differential/setting.ts";
import { execute, hostTest, outputOf } from "../../support/host.ts";
import { CASES } from "./cases.ts";
import { generateScript } from "./grammar.ts";
import { sh } from "./support.ts";

const FILES = {
  "a.txt": "one two  three\nfour\n",
  "b.txt": " a:b\\ c : d \n",
  "c d": "",
  ".hidden": "",
  "sub/x": "x\n",
};
// POSIXLY_CORRECT makes the bundled echo read backslashes, as dash's own does.
const ENV = { HOME: "/no home", LC_ALL: "C", POSIXLY_CORRECT: "1" };

/** Makes `sh` mean dash in the scripts too, and returns the `PATH` for that. */
async function pathWithDash(folder) {
  const dash = (await outputOf("dash", ["-c", "command -v dash"])).trim();
  await Deno.symlink(dash, join(folder, "sh"));
  return `${folder}:/bin:/usr/bin`;
}

/** Runs a script under both shells, each in a fresh folder, and returns what it printed. */
async function compare(folder, PATH, script, seed?) {
  const cwd = join(folder, "work");
  for (const [name, text] of Object.entries(FILES)) {
    Deno.mkdirSync(dirname(join(cwd, name)), { recursive: true });
    Deno.writeTextFileSync(join(cwd, name), text);
  }
  const args = ["-c", script, "name", "first"];
  const dash = await execute("dash", args, { cwd, env: { ...ENV, PATH } });
  Deno.removeSync(cwd, { recursive: true });
  const files = Object.fromEntries(
    Object.entries(FILES).map(([name, text]) => [`/work/${name}`, text]),
  );
  const { stdout, status, stderr } = sh(args, { files, env: ENV, seed });
  assertEquals(
    { stdout, status },
    { stdout: dash.stdout, status: dash.code },
    `seed ${seed}:\n${script}\n--- ours:\n${stderr}--- dash's:\n${dash.stderr}`,
  );
  return stdout;
}

hostTest("the shell agrees with dash on its corners", async (folder) => {
  const path = await pathWithDash(folder);
  for (const script of CASES) await compare(folder, path, script);
});

hostTest("the shell agrees with dash on random scripts, under random schedules", async (folder) => {
  const path = await pathWithDash(folder);
  const [first, count] = [setting("SHELL_SEED", 1), setting("SHELL_SCRIPTS", 150)];
  const outputs = new Set();
  for (let seed = first; seed < first + count; seed++) {
    outputs.add(await compare(folder, path, generateScript(seed), seed));
  }
  assert(outputs.size > count / 2, "most scripts get far enough to print something of their own");
});
