// kernlet run: one program, on one machine.

import type { Command } from "commander";
import { explain, Machine, record } from "../../mod.ts";
import { addMachineFlags, inputsOf, type MachineFlags } from "./machine_flags.ts";
import { requireWritable, shortenPaths } from "./paths.ts";
import { saveRecording } from "./recording_file.ts";
import { addProgramArguments, load } from "./setup.ts";
import { readInput } from "./terminal.ts";
import { addWatchFlags, Watch, type WatchFlags } from "./watch.ts";

interface RunFlags extends MachineFlags, WatchFlags {
  save?: string;
}

/** Adds `run` to the command. */
export function addRunCommand(kernlet: Command): void {
  addWatchFlags(addMachineFlags(addProgramArguments(kernlet.command("run"))))
    .description("run a program until every process has ended")
    .option("--save <file>", "record the run, for replay")
    .addHelpText(
      "after",
      `
Exit status: the program's; 128+N for signal N; 124 for a deadlock or the step limit;
125 when kernlet cannot do what was asked; 126 when the kernel breaks an invariant.`,
    )
    .action(run);
}

async function run(name: string, args: string[], flags: RunFlags): Promise<void> {
  const { save } = flags;
  requireWritable([save, flags.html], inputsOf(name, flags));
  const setup = { program: name, args, flags };
  const { program, options } = await load(setup);
  const watch = await Watch.start(flags);
  const all = { ...options, ...watch.options, stdin: readInput };
  const recorded = save ? record(program, all) : undefined;
  const report = recorded?.report ?? new Machine(all).run(program, options.argv);
  watch.finish(name, report, explain(report, shortenPaths));
  if (save && recorded) await saveRecording(save, recorded.recording, setup);
  Deno.exitCode = report.status;
}
