// Host paths, as seen from where the user stands.

import { type Stats, statSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { toBytes } from "../../abi/text.ts";
import { UsageError } from "../../mod.ts";

const PROJECT = resolve(import.meta.dirname ?? "", "../..");
// `deno task` moves to the project's folder, and leaves the user's own in INIT_CWD.
const USER_FOLDER = Deno.cwd() === PROJECT ? Deno.env.get("INIT_CWD") ?? PROJECT : Deno.cwd();

/** The words that start kernlet in the way that the user has just done. */
export function ownCommand(): string[] {
  if (Deno.cwd() !== PROJECT || !Deno.env.has("INIT_CWD")) return ["kernlet"];
  const deno = Deno.env.get("npm_command") === "exec" ? ["npx", "-y", "deno"] : ["deno"];
  const config = (USER_FOLDER + sep).startsWith(PROJECT + sep)
    ? []
    : ["--config", resolve(PROJECT, "deno.json")];
  return [...deno, "task", ...config, "kernlet"];
}

/** A path that the user typed, made absolute. */
export function absolute(path: string): string {
  return resolve(USER_FOLDER, path);
}

/** A path as a command's argument, which must not look like an option. */
export function asOperand(path: string): string {
  return path.replace(/^-/, "./-");
}

/** Makes the paths in a text relative, where they lie under the user's folder. */
export function shortenPaths(text: string): string {
  return text.replaceAll(new RegExp(`(?<=^|[\\s(])${RegExp.escape(USER_FOLDER + sep)}`, "g"), "");
}

/** Does something with a host file, and turns a failure into a message that names the file. */
export function withHostFile<T>(
  path: string,
  use: (absolutePath: string) => T,
  verb: string = "read",
): T {
  try {
    return use(absolute(path));
  } catch (error) {
    const why = error instanceof Deno.errors.NotFound
      ? "no such file or folder"
      : (error as Error).message;
    throw new UsageError(`cannot ${verb} ${path}: ${why}`);
  }
}

/** A host file's text. One in UTF-16, as some Windows tools save, is refused by name. */
export function readText(path: string): string {
  const bytes = withHostFile(path, Deno.readFileSync);
  if (bytes[0] >= 0xfe) throw new UsageError(`${path} is not UTF-8; save it as UTF-8`);
  return new TextDecoder().decode(bytes);
}

/** The start of a host file. Empty if it is no plain file, or cannot be read. */
export function firstBytes(path: string, count: number): Uint8Array {
  try {
    // Opening a named pipe would wait for ever.
    if (!Deno.statSync(absolute(path)).isFile) return new Uint8Array();
    using file = Deno.openSync(absolute(path));
    const start = new Uint8Array(count);
    return start.subarray(0, file.readSync(start) ?? 0);
  } catch {
    return new Uint8Array();
  }
}

/** Writes a file whole or not at all, so that a failure or Ctrl-C cannot spoil an older one. */
export function writeAtomically(path: string, contents: string | Uint8Array): void {
  withHostFile(path, (target) => {
    const draft = `${target}.${Deno.pid}.tmp`;
    Deno.openSync(draft, { write: true, createNew: true }).close();
    try {
      Deno.writeFileSync(draft, toBytes(contents));
      Deno.renameSync(draft, target);
    } catch (error) {
      Deno.removeSync(draft);
      throw error;
    }
  }, "write");
}

/** Refuses, before any work is done, a file that could not be written or is one of the `inputs`. */
export function requireWritable(
  paths: readonly (string | undefined)[],
  inputs: readonly string[],
): void {
  const outputs = paths.filter((path) => path !== undefined);
  outputs.forEach((path, index) =>
    requireOneWritable(path, [...inputs, ...outputs.slice(0, index)])
  );
}

function requireOneWritable(path: string, inputs: readonly string[]): void {
  const target = absolute(path);
  const refuse = (why: string): never => {
    throw new UsageError(`cannot write ${path}: ${why}`);
  };
  if (inputs.some((input) => absolute(input) === target)) {
    refuse("this command uses it for something else");
  }
  // Deno will not even look at a path such as /dev/stdout.
  const statOf = (file: string): Stats | undefined =>
    withHostFile(path, () => statSync(file, { throwIfNoEntry: false }), "write");
  if (!statOf(dirname(target))?.isDirectory()) refuse("no such folder");
  if (statOf(target)?.isFile() === false) refuse("it is not a plain file");
}

/** The entries of a host folder, in an order that is the same on every host. */
export function entriesOf(path: string): Deno.DirEntry[] {
  return withHostFile(path, (folder) => [...Deno.readDirSync(folder)]).sort((one, other) =>
    one.name < other.name ? -1 : 1
  );
}
