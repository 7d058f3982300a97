// kernlet list: the bundled programs.

import type { Command } from "commander";
import { GROUPS } from "../../userland/programs/mod.ts";
import { write } from "./terminal.ts";

/** Adds `list` to the command. */
export function addListCommand(kernlet: Command): void {
  kernlet.command("list").description("list the bundled programs").action(() => {
    const groups = Object.entries(GROUPS).map(([heading, programs]) => {
      const width = Math.max(...Object.keys(programs).map(({ length }) => length));
      const lines = Object.entries(programs).map(([name, { summary }]) =>
        `  ${name.padEnd(width)}  ${summary}\n`
      );
      return `${heading}:\n${lines.join("")}`;
    });
    write(1, groups.join("\n"));
  });
}
