// Makes an executable run alike wherever its sources lie, and whenever they are compiled.
//
// `__FILE__` loses its folder. The debugging information needs the real one, but the file's size must
// not depend on that, since the file takes up the machine's RAM. So the compiler is given a stand-in
// of fixed length for each folder, which is overwritten in the executable:
//
//   /0@@@@@@@@@@@@@@@@@@/main.c   becomes   //////////home/me/app/main.c

import { Buffer } from "node:buffer";
import { basename, dirname, isAbsolute, join } from "node:path";
import { pathsIn } from "./flag_paths.ts";

const STAND_IN_LENGTH = 512;
/** The moment at which every machine boots. */
const BUILD_TIME = { seconds: "1735689600", text: "Wed Jan  1 00:00:00 2025" };

/** What a build needs to give the same executable each time. */
export interface Adjustments {
  /** For the compiler. The user's own come after them. */
  readonly flags: readonly string[];
  readonly env?: Record<string, string>;
  /** What to overwrite in the executable, and with what. The two have the same length in bytes. */
  readonly patches: readonly (readonly [string, string])[];
}

/** For a build of `files` with `flags`, whose paths are absolute, by a compiler that runs in `cwd`. */
export function reproducibly(
  files: readonly string[],
  flags: readonly string[],
  cwd: string,
): Adjustments {
  const fromFlags = pathsIn(flags).filter(({ path, flag }) => isAbsolute(path) && flag !== "-L")
    .map(({ path, flag = "" }) => /^(-include|-imacros|)$/.test(flag) ? dirname(path) : path);
  const folders = new Set([...files.map(dirname), ...fromFlags].map((path) => join(path, "/")));
  // Spelt in a way of its own, so that it does not matter whether a source lies in it.
  const workingFolder = `${join(cwd, "/")}././.`;
  // Of the prefixes that fit a path the last one counts, and that is to be the innermost folder.
  const prefixes = [...folders, workingFolder].map((prefix, index) => ({
    prefix,
    path: (folders.has(prefix) ? prefix : cwd).replace(/\/$/, ""),
    standIn: `/${index}`.padEnd(STAND_IN_LENGTH, "@"),
  })).sort((one, other) => one.prefix.length - other.prefix.length);
  // The assembler would garble its own files' paths, since it splits such a flag at the first `=`.
  const hasAssembly = [...files, ...flags].some((word) => /\.s$/i.test(word));
  const hidden = prefixes.filter(({ path }) =>
    Buffer.byteLength(path) <= STAND_IN_LENGTH && !(hasAssembly && path.includes("="))
  );
  return {
    flags: [
      ...prefixes.map(({ prefix }) => `-fmacro-prefix-map=${prefix}=`),
      ...hidden.map(({ prefix, standIn }) =>
        `-fdebug-prefix-map=${prefix}=${standIn}${folders.has(prefix) ? "/" : ""}`
      ),
      // It would be a hash of the names of the compiler's temporary files too.
      "-Wl,--build-id=none",
      "-Wno-builtin-macro-redefined",
      `-D__TIMESTAMP__="${BUILD_TIME.text}"`,
    ],
    env: { PWD: workingFolder, SOURCE_DATE_EPOCH: BUILD_TIME.seconds },
    patches: hidden.map((
      { path, standIn },
    ) => [standIn, "/".repeat(STAND_IN_LENGTH - Buffer.byteLength(path)) + path]),
  };
}

/** For the build of a version 1 recording, whose `__FILE__` was the whole path that `file` then had. */
export function asInVersion1(file: string, formerPath: string): Adjustments {
  // A bundled program is recorded by name, and none uses `__FILE__`.
  if (!isAbsolute(formerPath)) return { flags: [], patches: [] };
  // The flag would take a `=` in its new prefix for its own.
  const spell = (path: string): string => path.replaceAll("=", "\x01");
  const [folder, formerFolder] = [file, formerPath].map((path) => join(dirname(path), "/"));
  return {
    flags: [
      `-fmacro-prefix-map=${folder}=${spell(formerFolder)}`,
      `-fmacro-prefix-map=${file}=${spell(formerPath)}`,
    ],
    patches: [formerPath, formerFolder].filter((path) => path.includes("="))
      .map((path) => [spell(path), path]),
  };
}

/** A shared library as the linker's arguments. Given by its path, it would be loaded by that path. */
export function linkedByName(library: string): string[] {
  return [`-L${dirname(library)}`, `-l:${basename(library)}`];
}

/** Overwrites what the adjustments ask for. */
export function applyPatches(executable: Uint8Array, { patches }: Adjustments): void {
  const bytes = Buffer.from(executable.buffer, executable.byteOffset, executable.length);
  for (const [old, text] of patches) {
    for (let at = 0; (at = bytes.indexOf(old, at)) >= 0;) at += bytes.write(text, at);
  }
}
