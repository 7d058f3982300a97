// Host paths, as seen from where the user stands.

import { resolve, sep } from "node:path";
import { UsageError } from "../../mod.ts";

const PROJECT = resolve(import.meta.dirname ?? "", "../..");
// `deno task` moves to the project's folder, and leaves the user's own in INIT_CWD.
const USER_FOLDER = Deno.cwd() === PROJECT ? Deno.env.get("INIT_CWD") ?? PROJECT : Deno.cwd();

/** A path that the user typed, made absolute. */
export function absolute(path: string): string {
  return resolve(USER_FOLDER, path);
}

/** Makes the paths in a text relative, where they lie under the user's folder. */
export function shortenPaths(text: string): string {
  return text.replaceAll(new RegExp(`(?<=^|\\s)${RegExp.escape(USER_FOLDER + sep)}`, "g"), "");
}

/** Does something with a host file, and turns a failure into a message that names the file. */
export function withHostFile<T>(path: string, use: (absolutePath: string) => T): T {
  try {
    return use(absolute(path));
  } catch (error) {
    const why = error instanceof Deno.errors.NotFound
      ? "no such file or folder"
      : (error as Error).message;
    throw new UsageError(`cannot read ${path}: ${why}`);
  }
}

/** The entries of a host folder, in an order that is the same on every host. */
export function entriesOf(path: string): Deno.DirEntry[] {
  return withHostFile(path, (folder) => [...Deno.readDirSync(folder)]).sort((one, other) =>
    one.name < other.name ? -1 : 1
  );
}
