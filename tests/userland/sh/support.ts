// Runs the shell on a machine that has the bundled programs.

import { assertEquals } from "@std/assert";
import { Machine } from "kernlet";
import { UTILITIES } from "../../../userland/programs/mod.ts";

/** A machine whose first working folder is the user's /work. */
export function machine(options = {}) {
  return new Machine({
    utilities: UTILITIES,
    cwd: "/work",
    memory: 2 ** 25,
    maxSteps: 5e5,
    ...options,
  });
}

/** Runs `sh` with these arguments. No process may die of a JavaScript exception. */
export function sh(args, options = {}) {
  const report = machine(options).run(UTILITIES.sh, ["sh", ...args]);
  assertEquals(report.deaths.flatMap(({ stack }) => stack ?? []), []);
  return report;
}
