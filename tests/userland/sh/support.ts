// Runs the shell on a machine that has the bundled programs.

import { assertEquals } from "@std/assert";
import { Machine } from "kernlet";
import { IN_BIN } from "../../../userland/programs/mod.ts";

const utilities = Object.fromEntries(
  Object.entries(IN_BIN).map(([name, { script }]) => [name, script]),
);

/** A machine whose first working folder is the user's /work. */
export function machine(options = {}) {
  return new Machine({ utilities, cwd: "/work", memory: 2 ** 25, maxSteps: 5e5, ...options });
}

/** Runs `sh` with these arguments. No process may die of a JavaScript exception. */
export function sh(args, options = {}) {
  const report = machine(options).run(utilities.sh, ["sh", ...args]);
  assertEquals(report.deaths.flatMap(({ stack }) => stack ?? []), []);
  return report;
}
