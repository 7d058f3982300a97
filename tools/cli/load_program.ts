// Finds the script that a PROGRAM argument names.

import { stripVTControlCharacters } from "node:util";
import { pathToFileURL } from "node:url";
import { type Script, UsageError } from "../../mod.ts";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { findIdleCall } from "./find_idle_call.ts";
import { absolute, withHostFile } from "./paths.ts";

/** Whether a file's name is a script's. */
export function isScriptName(path: string): boolean {
  return /\.m?[jt]s$/i.test(path);
}

/** Whether a PROGRAM argument names a bundled program, and not a file. */
export function isBundled(program: string): boolean {
  return Object.hasOwn(PROGRAMS, program);
}

/** A bundled program by name, or the default export of a file. */
export async function loadProgram(program: string): Promise<Script> {
  if (isBundled(program)) return PROGRAMS[program].script;
  if (!isScriptName(program)) {
    throw new UsageError(
      `${program} is neither a .ts or .js file nor a bundled program; "kernlet list" shows those`,
    );
  }
  const bytes = withHostFile(program, Deno.readFileSync);
  if (bytes[0] >= 0xfe) throw new UsageError(`${program} is not UTF-8; save it as UTF-8`);

  let exports: { default?: unknown };
  try {
    exports = await import(pathToFileURL(absolute(program)).href);
  } catch (error) {
    const why = error instanceof Error ? error.message : String(error);
    throw new UsageError(`cannot load ${program}: ${stripVTControlCharacters(why)}`);
  }
  if (exports.default === undefined) {
    throw new UsageError(
      `${program} has no default export; write: export default function* (sys) { … }`,
    );
  }
  const idle = findIdleCall(new TextDecoder().decode(bytes));
  if (idle) {
    throw new UsageError(
      `${program}:${idle.line}: ${idle.name}(…) does nothing without yield* before it`,
    );
  }
  // The machine checks that it is a generator function.
  return exports.default as Script;
}
