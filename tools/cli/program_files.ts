// The host files that a recorded program is made of, and whether they are still the same.

import { createHash } from "node:crypto";
import { dirname, resolve } from "node:path";
import { isOwnSource } from "../checks/own_source.ts";
import { installedBy } from "./bin_programs.ts";
import { headersOf, languageOf } from "./compile.ts";
import { splitCopyRule } from "./copy.ts";
import { pathsIn, withAbsolutePaths } from "./flag_paths.ts";
import { isBundled, isScriptName } from "./load_program.ts";
import { absolute, withHostFile } from "./paths.ts";
import type { Setup } from "./setup.ts";
import { textForms } from "./text_forms.ts";

const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*(["'])(\.\.?\/.*?)\1/g;

/** The files that go into a setup's programs and modules, but for the programs' own. */
export async function partsOf({ program, flags }: Setup): Promise<string[]> {
  const { source = [], cflags = [], module = [], copy = [] } = flags;
  const programs = [program, ...installedBy(flags)].filter((one) => !isBundled(one)).map(absolute);
  const inFlags = pathsIn(withAbsolutePaths(cflags, absolute("."))).map(({ path }) => path);
  const copiedScripts = copy.map((rule) => splitCopyRule(rule)[0]).filter(isScriptName);
  const files = new Set(
    [...programs, ...source, ...inFlags, ...module, ...copiedScripts].map(absolute).filter(isFile),
  );
  for (const header of await headersOf([...files].filter(languageOf), cflags)) files.add(header);
  // The loop comes to what it adds, too.
  for (const file of files) {
    if (isScriptName(file)) importsOf(file).forEach((one) => files.add(one));
  }
  return [...files].filter((file) => !programs.includes(file) && isFile(file));
}

/** The SHA-256 of a file; of a text, with LF and no BOM. A bundled program has none. */
export function hashOf(path: string): string | undefined {
  if (isBundled(path)) return undefined;
  const file = withHostFile(path, Deno.readFileSync);
  const [plain] = textForms(file);
  return sha256Of(plain?.bytes ?? file);
}

/** Whether a file is there, but is not the one with this hash, which may be that of any of its forms. */
export function hasChanged(path: string, sha256: string | undefined): boolean {
  if (!sha256 || !isFile(absolute(path))) return false;
  const file = withHostFile(path, Deno.readFileSync);
  return sha256Of(file) !== sha256 &&
    !textForms(file).some(({ bytes }) => sha256Of(bytes) === sha256);
}

/** By the look of its text, so an import whose path is computed is missed. */
function importsOf(script: string): string[] {
  return [...withHostFile(script, Deno.readTextFileSync).matchAll(RELATIVE_IMPORT)]
    .map(([, , path]) => resolve(dirname(script), path))
    .filter((path) => isFile(path) && !isOwnSource(path));
}

function isFile(path: string): boolean {
  try {
    return Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}

function sha256Of(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}
