// A program and its machine as the command line names them. It is plain data, so it can be sent to
// a worker, which then calls `load` for itself.

import type { Command } from "commander";
import type { Loaded } from "../../lab/campaign/spec.ts";
import { loadProgram } from "./load_program.ts";
import { type MachineFlags, machineOptions } from "./machine_flags.ts";

/** What to run, and on what. */
export interface Setup {
  readonly program: string;
  readonly args: readonly string[];
  readonly flags: MachineFlags;
  /** The program, if it is a binary that has been read or compiled already. */
  readonly binary?: Uint8Array;
}

/** Reads the files that a setup names. */
export async function load({ program, args, flags, binary }: Setup): Promise<Loaded> {
  const options = { ...await machineOptions(flags), argv: [program, ...args] };
  return { program: binary ?? await loadProgram(program), options };
}

/** Adds PROGRAM and its arguments to a command. */
export function addProgramArguments(command: Command): Command {
  return command
    .usage("[options] <program> [-- args...]")
    .argument(
      "<program>",
      "a .ts or .js script, a C file, a riscv64 executable, or a bundled program's name",
    )
    .argument("[args...]", "the program's arguments");
}
