// Runs the real command, as a user would.

import { writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";

/** The checkout. */
export const ROOT = dirname(dirname(import.meta.dirname!));

/** Runs `deno task kernlet` in `cwd`. */
export async function kernlet(args: string[], cwd = ROOT, input = "") {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["task", "--quiet", "--config", join(ROOT, "deno.json"), "kernlet", ...args],
    cwd,
    // Findings are saved in the temporary folder; this way they go with the scratch one.
    env: { INIT_CWD: cwd, ...cwd !== ROOT && { TMPDIR: cwd } },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  await new Blob([input]).stream().pipeTo(child.stdin);
  const { code, stdout, stderr } = await child.output();
  return {
    code,
    stdout: new TextDecoder().decode(stdout),
    stderr: new TextDecoder().decode(stderr),
  };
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
