// The files of a sysroot that a recorded run used, and whether they are still the same.

import { UsageError } from "../../kernel/usage_error.ts";
import type { Sysroot } from "../../machine/sysroot.ts";
import { mix } from "../hash_step.ts";
import type { RecordedLibrary, Recording } from "./format.ts";

/** A search records many runs on the same few files. */
const HASHES = new WeakMap<Uint8Array, number>();

/** A file as a recording notes it. */
export function noteLibrary(path: string, bytes: Uint8Array): RecordedLibrary {
  if (!HASHES.has(bytes)) HASHES.set(bytes, bytes.reduce(mix, 0) >>> 0);
  return { path, size: bytes.length, hash: HASHES.get(bytes)! };
}

/** A sentence for each library that has changed. Throws `UsageError` if one is missing. */
export function changedLibraries({ libraries = [] }: Recording, sysroot?: Sysroot): string[] {
  return libraries.flatMap(({ path, size, hash }) => {
    const entry = sysroot?.entry(path);
    if (entry?.kind !== "file") {
      const where = sysroot ? `the sysroot ${sysroot.name} has none` : "there is no sysroot";
      throw new UsageError(
        `the recorded run used ${path}, but ${where}; give the one that it ran on with --sysroot`,
      );
    }
    const isSame = entry.size === size && noteLibrary(path, entry.read()).hash === hash;
    return isSame ? [] : `${path} in ${sysroot!.name} is not the one that was recorded`;
  });
}
