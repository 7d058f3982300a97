// Imports a user's script or module. The machine checks that what it exports is the right thing.

import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { moduleUrl } from "../../lab/module_url.ts";
import { type Module, type Script, UsageError } from "../../mod.ts";
import type { Checks } from "../checks/checks.ts";
import { absolute, readText } from "./paths.ts";

let maxSeconds: number | undefined;

/** From now on, a file whose top level loops for longer than this cannot be loaded. */
export function limitLoading(seconds: number): void {
  maxSeconds = seconds;
}

/** Turns the checks on, which takes a parser; so a command that imports no file does not. */
export async function loadChecks(): Promise<Checks> {
  return (await import(moduleUrl("../checks/install.ts", import.meta.url))).checks;
}

/** The default export of a script's file. */
export async function loadScript(path: string): Promise<Script> {
  return await importDefault(path, "function* (sys) { … }") as Script;
}

/** The default export of a module's file. */
export async function loadModule(path: string): Promise<Module> {
  return await importDefault(path, "function () { return { … }; }") as Module;
}

async function importDefault(path: string, example: string): Promise<unknown> {
  // This has better words than `import` for a file that cannot be read.
  readText(path);
  const checks = await loadChecks();
  using _limit = maxSeconds === undefined ? undefined : checks.limitOtherLoops(maxSeconds);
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
  return exports.default;
}
