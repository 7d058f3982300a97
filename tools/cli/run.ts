// kernlet run: one program, on one machine.

import type { Command } from "commander";
import { EPIPE, explain, Machine, record, SIGPIPE, StreamError } from "../../mod.ts";
import { readInput, writeOutput } from "./host_streams.ts";
import { addMachineFlags, inputsOf, type MachineFlags } from "./machine_flags.ts";
import { requireWritable, shortenPaths } from "./paths.ts";
import { saveRecording } from "./recording_file.ts";
import { addProgramArguments, load } from "./setup.ts";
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
  let readerGone = false;
  const output = (descriptor: 1 | 2, bytes: Uint8Array): void => {
    try {
      writeOutput(descriptor, bytes);
    } catch (error) {
      readerGone ||= error instanceof StreamError && error.errno === EPIPE;
      throw error;
    }
  };
  const all = { ...options, ...watch.options(output), stdin: readInput };
  const recorded = save ? record(program, all) : undefined;
  const report = recorded?.report ?? new Machine(all).run(program, options.argv);
  // As in a shell, the usual end of `kernlet run … | head` needs no explaining.
  const deaths = report.deaths.filter(({ signal }) => !(readerGone && signal === SIGPIPE));
  watch.finish(name, report, explain({ ...report, deaths }, shortenPaths));
  if (save && recorded) await saveRecording(save, recorded.recording, setup);
  Deno.exitCode = report.status;
}
