// kernlet sh: the machine's shell, with the user's programs in /bin.

import type { Command } from "commander";
import { posix } from "node:path";
import { UsageError } from "../../mod.ts";
import { LOGIN } from "../../userland/programs/mod.ts";
import { addRunFlags, run, type RunFlags } from "./run.ts";

const HOME = "/home/user";

/** Adds `sh` to the command. */
export function addShellCommand(kernlet: Command): void {
  addRunFlags(
    kernlet.command("sh")
      .argument(
        "[programs...]",
        "scripts, C or C++ files or executables, each installed as /bin/NAME",
      )
      .option("-c <command>", "run this command, in place of those on standard input"),
  )
    .description(`start a shell, in ${HOME}`)
    .action((programs: string[], { c: command, ...flags }: RunFlags & { c?: string }) => {
      const { bin = [], cwd = HOME, env } = flags;
      if (flags.replace === "optimal" && command === undefined && Deno.stdin.isTerminal()) {
        throw new UsageError(
          "the optimal policy makes a silent run first, so you would type blind; give the commands with -c",
        );
      }
      return run({
        program: LOGIN,
        args: command === undefined ? [] : ["-c", command],
        flags: {
          ...flags,
          bin: [...programs, ...bin],
          cwd,
          env: { HOME: posix.resolve("/", cwd), PATH: "/bin:/usr/bin", ...env },
        },
      }, true);
    });
}
