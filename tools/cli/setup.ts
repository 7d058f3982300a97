// A program and its machine as the command line names them. It is plain data, so it can be sent to
// a worker, which then calls `load` for itself.

import type { Command } from "commander";
import type { Loaded } from "../../lab/campaign/spec.ts";
import { type Program, UsageError } from "../../mod.ts";
import { withBinaryOptions } from "./binary_options.ts";
import { languageOf } from "./compile.ts";
import { isCompiled, loadProgram } from "./load_program.ts";
import { type MachineFlags, machineOptions } from "./machine_flags.ts";
import { complain, shellWord } from "./terminal.ts";

/** What to run, and on what. */
export interface Setup {
  readonly program: string;
  readonly args: readonly string[];
  readonly flags: MachineFlags;
  /** Where the paths in `--cflags` start, if not where the user stands. */
  readonly buildFolder?: string;
  /** The program, if it is a binary that has been read or compiled already. */
  readonly binary?: Uint8Array;
}

/** Reads the files that a setup names. */
export async function load(setup: Setup): Promise<Loaded> {
  const machine = await machineOptions(setup.flags);
  const program = setup.binary ?? await buildProgram(setup);
  const options = await withBinaryOptions(machine, program);
  return { program, options: { ...options, argv: [setup.program, ...setup.args] } };
}

/** The program of a setup, compiled if it needs to be. */
export function buildProgram({ program, args, flags, buildFolder }: Setup): Promise<Program> {
  const { source: sources, cflags } = flags;
  if (!isCompiled(program) && (sources || cflags)) {
    throw new UsageError(
      `${sources ? "--source" : "--cflags"} is for a C or C++ program, and ${program} is none`,
    );
  }
  // What comes after `--` is plainly meant for the program.
  const typed = Deno.args.includes("--") ? Deno.args.slice(0, Deno.args.indexOf("--")) : Deno.args;
  const suspects = args.filter((word) => languageOf(word) && typed.includes(word));
  if (isCompiled(program) && suspects.length > 0) {
    const flags = suspects.map((word) => `--source ${shellWord(word)}`).join(" ");
    complain(
      `the program gets ${suspects.join(" ")} in its arguments; to compile it in, write ${flags}`,
    );
  }
  return loadProgram(program, { sources, flags: cflags, folder: buildFolder });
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
