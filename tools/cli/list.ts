// kernlet list: the bundled programs.

import type { Command } from "commander";
import { C_PROGRAMS, PROGRAMS } from "../../userland/programs/mod.ts";
import { write } from "./terminal.ts";

/** Adds `list` to the command. */
export function addListCommand(kernlet: Command): void {
  kernlet.command("list").description("list the bundled programs").action(() => {
    for (const [name, { summary }] of Object.entries({ ...PROGRAMS, ...C_PROGRAMS })) {
      write(1, `${name.padEnd(24)}${summary}\n`);
    }
  });
}
