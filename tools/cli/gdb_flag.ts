// The flag --gdb, which `run` and `replay` share.

import { type Command, Option } from "commander";

/** Adds the flag to a command. */
export function addGdbFlag(command: Command): Command {
  return command.addOption(
    new Option("--gdb", "let gdb debug a binary, for its command: target remote | kernlet ...")
      .conflicts(["json", "html", "save", "races", "ignoreRace"]),
  );
}
