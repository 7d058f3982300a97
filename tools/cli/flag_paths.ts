// The host paths among a compiler's flags.

import { existsSync } from "node:fs";
import { resolve } from "node:path";

/** A flag whose value is a path, which is joined to it or is the next word. */
const TAKES_PATH = /^-(I|L|iquote|isystem|idirafter|include|imacros)/;
const INPUT_FILE = /^[^-].*\.(c|cc|cpp|cxx|s|o|a|so(\.\d+)*)$/is;

/** The flags with each path changed. `flag` is the one that takes the path; an input file has none. */
export function mapFlagPaths(
  flags: readonly string[],
  change: (path: string, flag?: string) => string,
): string[] {
  return flags.map((word, index) => {
    const before = flags[index - 1] ?? "";
    if (TAKES_PATH.exec(before)?.[0] === before) return change(word, before);
    const flag = TAKES_PATH.exec(word)?.[0];
    if (flag && flag !== word) return flag + change(word.slice(flag.length), flag);
    return INPUT_FILE.test(word) ? change(word) : word;
  });
}

/** Makes the paths absolute. One that is not in `folder` stays, as the compiler may search for it. */
export function withAbsolutePaths(flags: readonly string[], folder: string): string[] {
  return mapFlagPaths(
    flags,
    (path) => existsSync(resolve(folder, path)) ? resolve(folder, path) : path,
  );
}

/** The paths, each with the flag that takes it. */
export function pathsIn(flags: readonly string[]): { path: string; flag?: string }[] {
  const found: { path: string; flag?: string }[] = [];
  mapFlagPaths(flags, (path, flag) => {
    found.push({ path, flag });
    return path;
  });
  return found;
}
