// A program and its machine as the command line names them. It is plain data, so it can be sent to
// a worker, which then calls `load` for itself.

import type { Command } from "commander";
import type { Loaded } from "../../lab/campaign/spec.ts";
import { UsageError } from "../../mod.ts";
import { type Binaries, buildBinaries, buildOf, installedBy } from "./bin_programs.ts";
import { withBinaryOptions } from "./binary_options.ts";
import { type Build, languageOf } from "./compile.ts";
import { isCompiled, loadProgram } from "./load_program.ts";
import { type MachineFlags, machineOptions } from "./machine_flags.ts";
import { divertScriptOutput } from "./script_output.ts";
import { complain, shellWord } from "./terminal.ts";

/** What to run, and on what. */
export interface Setup {
  readonly program: string;
  readonly args: readonly string[];
  readonly flags: MachineFlags & { json?: boolean };
  /** What a replay needs beside the flags, to build the program as it was built then. */
  readonly build?: Pick<Build, "folder" | "version1Path">;
  /** Its binaries, once they have been read or compiled. */
  readonly binaries?: Binaries;
}

/** Reads the files that a setup names. */
export async function load(setup: Setup): Promise<Loaded> {
  const { program: name, flags, binaries = await buildAll(setup) } = setup;
  if (flags.json) divertScriptOutput();
  const machine = await machineOptions(flags, binaries);
  const program = Object.hasOwn(binaries, name) ? binaries[name] : await loadProgram(name);
  const options = await withBinaryOptions(machine, program);
  return { program, options: { ...options, argv: [setup.program, ...setup.args] } };
}

/** Reads or compiles the binaries of a setup. */
export function buildAll({ program, args, flags, build }: Setup): Promise<Binaries> {
  const programs = [program, ...installedBy(flags)];
  const { source: sources, cflags } = flags;
  if (!programs.some(isCompiled) && (sources || cflags)) {
    throw new UsageError(
      `${sources ? "--source" : "--cflags"} is for a C or C++ program, and ${program} is none`,
    );
  }
  // What comes after `--` is plainly meant for the program.
  const typed = Deno.args.includes("--") ? Deno.args.slice(0, Deno.args.indexOf("--")) : Deno.args;
  const suspects = args.filter((word) => languageOf(word) && typed.includes(word));
  if (isCompiled(program) && suspects.length > 0) {
    const as = (flag: string): string =>
      suspects.map((word) => `${flag} ${shellWord(word)}`).join(" ");
    complain(
      `the program gets ${suspects.join(" ")} in its arguments; to compile it in, write ${
        as("--source")
      }; to run it beside the first, ${as("--with")}`,
    );
  }
  return buildBinaries(programs, { ...buildOf(flags), ...build });
}

/** Adds PROGRAM and its arguments to a command. */
export function addProgramArguments(command: Command): Command {
  return command
    .usage("[options] <program> [-- args...]")
    .argument(
      "<program>",
      "a .ts or .js script, a C or C++ file, a riscv64 executable, or a bundled program's name",
    )
    .argument("[args...]", "the program's arguments");
}
