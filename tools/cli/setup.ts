// A program and its machine as the command line names them. It is plain data, so it can be sent to
// a worker, which then calls `load` for itself.

import type { Command } from "commander";
import type { Loaded } from "../lab/campaign/commission.ts";
import { loadProgram } from "./load_program.ts";
import { type MachineFlags, machineOptions } from "./machine_flags.ts";

/** What to run, and on what. */
export interface Setup {
  readonly program: string;
  readonly args: readonly string[];
  readonly flags: MachineFlags;
}

/** Reads the files that a setup names. */
export async function load({ program, args, flags }: Setup): Promise<Loaded> {
  const options = { ...await machineOptions(flags), argv: [program, ...args] };
  return { program: await loadProgram(program), options };
}

/** Adds PROGRAM and its arguments to a command. */
export function addProgramArguments(command: Command): Command {
  return command
    .usage("[options] <program> [-- args...]")
    .argument("<program>", "a .ts or .js script, or a bundled program's name")
    .argument("[args...]", "the program's arguments");
}
