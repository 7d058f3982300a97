// Runs the real gdb, as a user would.

import { join } from "node:path";
import { shellWord } from "../../tools/cli/terminal.ts";
import { DENO_ARGS } from "./command.ts";
import { execute } from "./host.ts";

/**
 * What gdb shows when it is started with some arguments, spelt for a shell, and given commands. Each
 * command is shown after a prompt. `kernlet` is on the PATH.
 */
export async function gdb(folder: string, args: string, commands: string[]): Promise<string> {
  await execute("gdb-multiarch", ["--version"]);
  const bin = join(folder, ".bin");
  await Deno.mkdir(bin, { recursive: true });
  const start = [Deno.execPath(), ...DENO_ARGS].map(shellWord).join(" ");
  await Deno.writeTextFile(join(bin, "kernlet"), `#!/bin/sh\nexec ${start} "$@"\n`, {
    mode: 0o755,
  });
  const typed = commands.flatMap((command) => ["-ex", `echo (gdb) ${command}\\n`, "-ex", command]);
  const line = `exec gdb-multiarch -nx -batch -iex 'set debuginfod enabled off' ${args} "$@" 2>&1`;
  // `deno task` keeps an INIT_CWD that it inherits, as from the npx that runs these tests.
  const env = { PATH: `${bin}:${Deno.env.get("PATH")}`, NO_COLOR: "1", INIT_CWD: folder };
  return (await execute("sh", ["-c", line, "sh", ...typed], { cwd: folder, env })).stdout;
}
