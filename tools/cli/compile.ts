// Compiles a C file for the machine, with a cross compiler of the host's.

import { join } from "node:path";
import { UsageError } from "../../mod.ts";
import { absolute, readText, shortenPaths } from "./paths.ts";
import { complain } from "./terminal.ts";

const COMPILERS = [
  "riscv64-linux-gnu-gcc",
  "riscv64-unknown-linux-gnu-gcc",
  "riscv64-linux-musl-gcc",
  "riscv64-unknown-linux-musl-gcc",
];
/** Without optimisation every access in the source is made, on its own line. */
const FLAGS = ["-static", "-g", "-O0", "-pthread"];

/** The executable that a C file makes. `KERNLET_CC` names the compiler, and `KERNLET_CFLAGS` adds flags. */
export async function compile(source: string, flags: readonly string[] = []): Promise<Uint8Array> {
  // Its own errors are clearer than a compiler's.
  readText(source);
  const named = Deno.env.get("KERNLET_CC");
  const extra = Deno.env.get("KERNLET_CFLAGS")?.split(/\s+/).filter(Boolean) ?? [];
  const folder = await Deno.makeTempDir({ prefix: "kernlet-cc-" });
  const output = join(folder, "program");
  try {
    for (const compiler of named ? [named] : COMPILERS) {
      const args = [...FLAGS, ...flags, "-xc", source, "-xnone", ...extra, "-lm", "-o", output];
      const result = await attempt(compiler, args);
      if (!result) continue;
      const messages = new TextDecoder().decode(result.stderr).trimEnd();
      if (!result.success) throw new UsageError(`cannot compile ${source}:\n${messages}`);
      if (messages) complain(shortenPaths(messages));
      return await Deno.readFile(output);
    }
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
  throw new UsageError(
    `${
      named ? `KERNLET_CC is ${named}, which was not found` : "no riscv64 C compiler is on the PATH"
    }. On Debian or Ubuntu:\n` +
      "  sudo apt-get install gcc-riscv64-linux-gnu libc6-dev-riscv64-cross\n" +
      "Elsewhere, set KERNLET_CC to a compiler for riscv64 Linux.",
  );
}

/** `undefined` if there is no such command. */
async function attempt(command: string, args: string[]): Promise<Deno.CommandOutput | undefined> {
  try {
    return await new Deno.Command(command, { args, cwd: absolute(".") }).output();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw new UsageError(`cannot run ${command}: ${(error as Error).message}`);
  }
}
