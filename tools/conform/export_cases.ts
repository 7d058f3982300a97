// Writes cases to a folder of the host, as C programs or as the kit that needs no libc.

import { existsSync, lstatSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../mod.ts";
import { cProgram } from "./c_program.ts";
import type { Case } from "./case.ts";
import { kitFiles, PORT, RUNNER } from "./kit_files.ts";
import { makefile } from "./makefile.ts";

const MAX_NAMED = 3;

/** How to export. */
export interface ExportOptions {
  /** Replaces files and links, though never a folder, what a link points to, or the kit's port. */
  force?: boolean;
  /** With `false`, it writes the kit that needs no libc, and not a program for each case. */
  libc?: boolean;
}

/**
 * Makes the folder if need be. Throws `UsageError`, with nothing written, if a file is in the way.
 * Says whether the folder had a port, which is the user's work and is left as it is.
 */
export function exportCases(
  folder: string,
  cases: readonly Case[],
  { force = false, libc = true }: ExportOptions = {},
): { keptPort: boolean } {
  const files = libc ? programFiles(cases) : kitFiles(cases);
  const built = libc ? cases.map(({ name }) => name) : [RUNNER];
  try {
    const keptPort = !libc && existsSync(join(folder, PORT)) && files.delete(PORT);
    requireRoom(folder, [...files.keys(), ...built], force);
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of files) {
      if (force) rmSync(join(folder, name), { force: true });
      writeFileSync(join(folder, name), text, { flag: "wx" });
    }
    return { keptPort };
  } catch (error) {
    throw new UsageError(`cannot export to ${folder}: ${(error as Error).message}`);
  }
}

function programFiles(cases: readonly Case[]): Map<string, string> {
  const programs = new Map(cases.map((each) => [`${each.name}.c`, cProgram(each)]));
  return programs.set("Makefile", makefile(cases));
}

function requireRoom(folder: string, names: string[], force: boolean): void {
  const taken = names.filter((name) => {
    const found = lstatSync(join(folder, name), { throwIfNoEntry: false });
    if (found?.isDirectory()) throw new Error(`${name} is a folder there`);
    return found;
  });
  if (force || taken.length === 0) return;
  const more = taken.length > MAX_NAMED ? ` and ${taken.length - MAX_NAMED} more` : "";
  throw new Error(`it has ${taken.slice(0, MAX_NAMED).join(", ")}${more}; --force replaces them`);
}
