// The flags about data races, which `run` and `explore` share.

import type { Command } from "commander";
import { repeatable } from "./machine_flags.ts";

/** The flags, as commander gives them. */
export interface RaceFlags {
  races?: boolean;
  ignoreRace?: string[];
}

/** Adds the flags to a command. */
export function addRaceFlags(command: Command): Command {
  return command
    .option("--races", "fail on a data race, between threads or between processes")
    .option(
      "--ignore-race <name>",
      "allow the races on a variable, in a function or at a FILE:LINE; repeatable",
      repeatable,
    );
}
