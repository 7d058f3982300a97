// Runs the real command, as a user would.

import { writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { execute } from "./host.ts";

/** The checkout. */
export const ROOT = dirname(dirname(import.meta.dirname!));

/** The arguments with which Deno starts kernlet. */
export const DENO_ARGS = [
  "run",
  "--quiet",
  "--allow-read",
  "--allow-write",
  "--allow-env",
  "--allow-run",
  "--config",
  join(ROOT, "deno.json"),
  join(ROOT, "tools/cli/main.ts"),
];

/** Runs `deno task kernlet` in `cwd`. */
export function kernlet(args: string[], cwd = ROOT, input = "", variables = {}) {
  // Findings are saved in the temporary folder; this way they go with the scratch one.
  const env = { INIT_CWD: cwd, ...cwd !== ROOT && { TMPDIR: cwd }, ...variables };
  const task = ["task", "--quiet", "--config", join(ROOT, "deno.json"), "kernlet"];
  return execute(Deno.execPath(), [...task, ...args], { cwd, input, env });
}

/** Runs the command in a scratch folder that holds `files`. */
export function kernletWith(files: Record<string, string>, args: string[], input = "") {
  return inFolder(files, (folder) => kernlet(args, folder, input));
}

/** Calls `use` with a scratch folder that holds `files`, and whose path has spaces and a #. */
export async function inFolder(files: Record<string, string | Uint8Array>, use) {
  const scratch = await Deno.realPath(await Deno.makeTempDir());
  const folder = join(scratch, "my #1 scripts");
  try {
    await Deno.mkdir(folder);
    for (const [name, text] of Object.entries(files)) {
      await Deno.mkdir(dirname(join(folder, name)), { recursive: true });
      await writeFile(join(folder, name), text);
    }
    return await use(folder);
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}

/** The source of a script with this body, which starts on line 3. */
export function script(body: string): string {
  return `import * as k from "kernlet";\nexport default function* (sys) {\n${body}\n}\n`;
}
