// The kernlet command: reads the command line, and turns every way of failing into a status.

import { Command, CommanderError } from "commander";
import { KernelPanic, UsageError } from "../../mod.ts";
import { addConformCommand } from "./conform.ts";
import { addExploreCommand } from "./explore.ts";
import { addListCommand } from "./list.ts";
import { addPagingCommand } from "./paging.ts";
import { shortenPaths } from "./paths.ts";
import { addPlaygroundCommand } from "./playground.ts";
import { addReplayCommand } from "./replay.ts";
import { addRunCommand } from "./run.ts";
import { addShellCommand } from "./sh.ts";
import { addSweepCommand } from "./sweep.ts";
import { complain, write } from "./terminal.ts";
import { addTestCommand } from "./test.ts";

const VERSION = "0.1.0";
const CANNOT_DO_IT = 125;
const KERNEL_BROKE = 126;

const kernlet = new Command("kernlet")
  .description("A miniature kernel with a real MMU and System V IPC, whose runs repeat exactly.")
  .version(VERSION)
  .exitOverride()
  .configureOutput({
    writeOut: (text) => write(1, text),
    writeErr: (text) => write(2, text),
    outputError: (text) => complain(text.replace(/^error: /, "").trimEnd()),
  })
  .addHelpText(
    "after",
    `
Examples:
  kernlet run readonly            watch a protection fault explained
  kernlet run --trace my.ts -- 3  run your own script, with an argument
  kernlet sh writer.c reader.c    start a shell, with your programs in /bin
  kernlet test tests/             run every script in a folder
  kernlet explore lost-update     find a race, and cut it down to its cause
  kernlet sweep unchecked-shmat   fail each call in turn
  kernlet paging belady           compare page replacement policies
  kernlet playground site         write a web page on which to try all this`,
  );
addRunCommand(kernlet);
addShellCommand(kernlet);
addTestCommand(kernlet);
addSweepCommand(kernlet);
addExploreCommand(kernlet);
addReplayCommand(kernlet);
addPagingCommand(kernlet);
addPlaygroundCommand(kernlet);
addConformCommand(kernlet);
addListCommand(kernlet);

try {
  await kernlet.parseAsync(Deno.args, { from: "user" });
} catch (error) {
  if (error instanceof CommanderError) Deno.exit(error.exitCode === 0 ? 0 : CANNOT_DO_IT);
  if (error instanceof UsageError) {
    complain(shortenPaths(error.message));
    Deno.exit(CANNOT_DO_IT);
  }
  if (error instanceof KernelPanic) complain(`kernel panic: ${shortenPaths(error.message)}`);
  else complain(`the kernel threw ${error instanceof Error ? error.stack : error}`);
  Deno.exit(KERNEL_BROKE);
}
// A timer that a script left on the host must not keep the command alive.
Deno.exit();
