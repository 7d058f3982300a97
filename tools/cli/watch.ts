// The ways of watching one run, which `run` and `replay` share.

import type { Command } from "commander";
import { formatEvent, type MachineOptions, type Report } from "../../mod.ts";
import { complain, write, writeJson } from "./terminal.ts";

/** The flags, as commander gives them. */
export interface WatchFlags {
  trace?: boolean;
  json?: boolean;
}

/** Adds the flags to a command. */
export function addWatchFlags(command: Command): Command {
  return command
    .option("--trace", "show every syscall, fault and signal on standard error")
    .option("--json", "print a report, with the program's output inside it");
}

/** Watches one run as the flags ask. */
export class Watch {
  /** What to add to the machine's options. */
  readonly options: MachineOptions;

  constructor(private readonly flags: WatchFlags) {
    this.options = {
      onOutput: flags.json ? undefined : write,
      onEvent: flags.trace ? (event) => write(2, `${formatEvent(event)}\n`) : undefined,
    };
  }

  /** Shows how the run ended. */
  finish(report: Report, explanation: readonly string[]): void {
    if (this.flags.json) writeJson(report);
    else explanation.forEach(complain);
  }
}
