// Which of the host's files a page may hold as source. A binary's debug information can name any
// file, so it gets only source files, and only from the folders that the user has pointed to.

import { dirname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { C_PROGRAMS } from "../../userland/programs/mod.ts";
import type { Setting } from "../viewer/setting.ts";
import { installedBy } from "./bin_programs.ts";
import { pathsIn } from "./flag_paths.ts";
import { absolute } from "./paths.ts";
import type { Setup } from "./setup.ts";

const SOURCE_FILE = /\.(c|cc|cpp|cxx|h|hh|hpp|hxx|inc|s|rs|go|zig)$/i;
/** An exception's message can pose as a line of its stack. */
const SCRIPT_FILE = /\.[cm]?[jt]sx?$/i;
const MAX_SIZE = 2 ** 20;

/** Reads the sources of a command's programs. */
export function sourceReader(setup: Setup): Setting["readSource"] {
  const folders = foldersOf(setup).flatMap((folder) => realPathOf(folder) ?? []);
  return (file, namedBy) => {
    const path = realPathOf(absolute(file));
    if (path === undefined) return undefined;
    const isAllowed = namedBy === "script"
      ? SCRIPT_FILE.test(path)
      : SOURCE_FILE.test(path) && folders.some((folder) => path.startsWith(join(folder, sep)));
    return isAllowed ? textOf(path) : undefined;
  };
}

/** The working folder, those of the programs and their other sources, and those of `-I`. */
function foldersOf({ program, flags, build }: Setup): string[] {
  const files = [program, ...installedBy(flags), ...flags.source ?? []].map((name) =>
    Object.hasOwn(C_PROGRAMS, name) ? fileURLToPath(C_PROGRAMS[name].source) : absolute(name)
  );
  const compilerFolder = absolute(build?.folder ?? ".");
  const fromFlags = pathsIn(flags.cflags ?? []).map(({ path, flag }) =>
    resolve(compilerFolder, flag === "-I" || flag === "-iquote" ? path : dirname(path))
  );
  return [absolute("."), compilerFolder, ...files.map(dirname), ...fromFlags];
}

function realPathOf(path: string): string | undefined {
  try {
    return Deno.realPathSync(path);
  } catch {
    return undefined;
  }
}

function textOf(path: string): string | undefined {
  try {
    const { isFile, size } = Deno.statSync(path);
    return isFile && size <= MAX_SIZE
      ? new TextDecoder().decode(Deno.readFileSync(path))
      : undefined;
  } catch {
    return undefined;
  }
}
