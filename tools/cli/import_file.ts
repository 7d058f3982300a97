// Imports a user's script or module. The machine checks that what it exports is the right thing.

import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { type Module, type Script, UsageError } from "../../mod.ts";
import { findIdleCall } from "./find_idle_call.ts";
import { absolute, readText } from "./paths.ts";

/** The default export of a script's file. */
export async function loadScript(path: string): Promise<Script> {
  return await importDefault(path, "function* (sys) { … }") as Script;
}

/** The default export of a module's file. */
export async function loadModule(path: string): Promise<Module> {
  return await importDefault(path, "function () { return { … }; }") as Module;
}

async function importDefault(path: string, example: string): Promise<unknown> {
  const source = readText(path);
  let exports: { default?: unknown };
  try {
    exports = await import(pathToFileURL(absolute(path)).href);
  } catch (error) {
    const why = error instanceof Error ? error.message : String(error);
    throw new UsageError(`cannot load ${path}: ${stripVTControlCharacters(why)}`);
  }
  if (exports.default === undefined) {
    throw new UsageError(`${path} has no default export; write: export default ${example}`);
  }
  const idle = findIdleCall(source);
  if (idle) {
    throw new UsageError(
      `${path}:${idle.line}: ${idle.name}(…) does nothing without yield* before it`,
    );
  }
  return exports.default;
}
