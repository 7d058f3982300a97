// The flag --gdb, which `run` and `replay` share.

import { type Command, Option } from "commander";
import { moduleUrl } from "../../lab/module_url.ts";

/** Adds the flag to a command. */
export function addGdbFlag(command: Command): Command {
  return command.addOption(
    new Option("--gdb", "let gdb debug a binary, for its command: target remote | kernlet ...")
      .conflicts(["json", "html", "save", "races", "ignoreRace"]),
  );
}

/** What serves gdb. It is loaded only when it is asked for. */
export function loadDebugger(): Promise<typeof import("./debug.ts")> {
  return import(moduleUrl("./debug.ts", import.meta.url));
}
