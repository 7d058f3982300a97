// kernlet run: one program, on one machine.

import type { Command } from "commander";
import { explain, formatEvent, Machine } from "../../mod.ts";
import { loadProgram } from "./load_program.ts";
import { addMachineFlags, type MachineFlags, machineOptions } from "./machine_flags.ts";
import { shortenPaths } from "./paths.ts";
import { complain, readInput, write } from "./terminal.ts";

interface RunFlags extends MachineFlags {
  trace?: boolean;
  json?: boolean;
}

/** Adds `run` to the command. */
export function addRunCommand(kernlet: Command): void {
  addMachineFlags(kernlet.command("run"))
    .description("run a program until every process has ended")
    .usage("[options] <program> [-- args...]")
    .argument("<program>", "a .ts or .js script, or a bundled program's name")
    .argument("[args...]", "the program's arguments")
    .option("--trace", "show every syscall, fault and signal on standard error")
    .option("--json", "print a report, with the program's output inside it")
    .addHelpText(
      "after",
      `
Exit status: the program's; 128+N for signal N; 124 for a deadlock or the step limit;
125 when kernlet cannot do what was asked; 126 when the kernel breaks an invariant.`,
    )
    .action(run);
}

async function run(program: string, args: string[], flags: RunFlags): Promise<void> {
  const machine = new Machine({
    ...await machineOptions(flags),
    stdin: readInput,
    onOutput: flags.json ? undefined : write,
    onEvent: flags.trace ? (event) => write(2, `${formatEvent(event)}\n`) : undefined,
  });
  const report = machine.run(await loadProgram(program), [program, ...args]);
  if (flags.json) write(1, `${JSON.stringify(report, null, 2)}\n`);
  else explain(report, shortenPaths).forEach(complain);
  Deno.exitCode = report.status;
}
