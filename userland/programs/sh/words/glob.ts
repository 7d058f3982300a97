// Finds the paths that a pattern such as `/dev/shm/*` matches.

import type { Sys } from "kernlet";
import type { Steps } from "../../kit/utility.ts";
import { checkSize } from "../errors.ts";
import { hasWildcard, matches } from "./pattern.ts";

/** The paths that match, in order. A pattern without a wildcard matches none. */
export function* glob(sys: Sys, pattern: string): Steps<string[]> {
  const components = pattern.split("/");
  if (!components.some(hasWildcard)) return [];
  let paths = [""];
  for (const [index, component] of components.entries()) {
    const longer: string[] = [];
    let size = 0;
    for (const path of paths) {
      const folder = index === 0 ? "" : `${path}/`;
      for (const name of yield* namesIn(sys, folder, component)) {
        checkSize(size += folder.length + name.length + 1, "the list of matching paths");
        longer.push(folder + name);
      }
    }
    paths = longer;
  }
  return paths.sort();
}

function* namesIn(sys: Sys, folder: string, pattern: string): Steps<string[]> {
  if (!hasWildcard(pattern)) {
    const name = pattern.replace(/\\(.)/gs, "$1");
    return (yield* sys.lstat(folder + name || "/", {})) === 0 ? [name] : [];
  }
  const names = yield* sys.readdir(folder || ".");
  if (names === -1) return [];
  // Only a dot matches the dot that hides a file.
  return names.filter((name) => (name[0] !== "." || pattern[0] === ".") && matches(pattern, name));
}
