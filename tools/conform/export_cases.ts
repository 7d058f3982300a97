// Writes cases to a folder of the host, as C programs and a Makefile.

import { lstatSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../mod.ts";
import { cProgram } from "./c_program.ts";
import type { Case } from "./case.ts";
import { makefile } from "./makefile.ts";

const MAX_NAMED = 3;

/**
 * Makes the folder if need be. Throws `UsageError`, with nothing written, if a file is in the way.
 * `force` replaces files and links, though never a folder or what a link points to.
 */
export function exportCases(
  folder: string,
  cases: readonly Case[],
  { force = false }: { force?: boolean } = {},
): void {
  const files = new Map(cases.map((each) => [`${each.name}.c`, cProgram(each)]));
  files.set("Makefile", makefile(cases));
  try {
    // What `make` will write counts too.
    requireRoom(folder, [...files.keys(), ...cases.map(({ name }) => name)], force);
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of files) {
      if (force) rmSync(join(folder, name), { force: true });
      writeFileSync(join(folder, name), text, { flag: "wx" });
    }
  } catch (error) {
    throw new UsageError(`cannot export to ${folder}: ${(error as Error).message}`);
  }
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
