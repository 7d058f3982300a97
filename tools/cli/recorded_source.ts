// What a recording notes of the host's files, and how they have changed since. The hashes take long
// to load, so this file is imported only when it is used.

import { relative } from "node:path";
import { capacityOf } from "../../machine/paging.ts";
import type { RecordedSource } from "../../mod.ts";
import { installedBy } from "./bin_programs.ts";
import { readHostCopies } from "./copy.ts";
import { changesIn, listingOf, readListing } from "./copy_listing.ts";
import { withAbsolutePaths } from "./flag_paths.ts";
import { absolute, shortenPaths } from "./paths.ts";
import { hasChanged, hashOf, partsOf } from "./program_files.ts";
import type { Setup } from "./setup.ts";

/** The files of a setup, with their paths as they were typed. */
export async function sourceOf(setup: Setup): Promise<Omit<RecordedSource, "folder">> {
  const { program, flags, flags: { copy = [], source, cflags } } = setup;
  const bin = installedBy(flags).map((program) => ({ program, sha256: hashOf(program) }));
  const parts = (await partsOf(setup)).map((path) => ({ path, sha256: hashOf(path) }));
  const folder = absolute(".");
  return {
    program,
    sha256: hashOf(program),
    ...bin.length > 0 && { bin },
    ...parts.length > 0 && { parts },
    copy,
    ...copy.length > 0 &&
      { copied: (await readHostCopies(copy, capacityOf(flags))).map(listingOf) },
    modules: flags.module ?? [],
    ...flags.sysroot !== undefined && { sysroot: flags.sysroot },
    ...(source || cflags) &&
      { build: { sources: source ?? [], flags: withAbsolutePaths(cflags ?? [], folder), folder } },
  };
}

/** A sentence for each host file that is not as it was when the recording in `file` was made. */
export async function changedFiles(
  { program, sha256, bin = [], parts = [], copy, copied = [] }: RecordedSource,
  file: string,
  memory: number,
): Promise<string[]> {
  const hashed = [{ program, sha256 }, ...bin].map(({ program: path, sha256 }) => ({
    path,
    sha256,
  }));
  const inPrograms = [...hashed, ...parts].filter(({ path, sha256 }) => hasChanged(path, sha256))
    .map(({ path }) => `${shortenPaths(path)} has changed since it was recorded`);
  const inCopies = (await readHostCopies(copy, memory)).flatMap((one, index) => {
    if (!copied[index]) return [];
    const recorded = readListing(copied[index]);
    // A recording that was saved in a copied folder came after its run, and stays out of the machine.
    const ownName = relative(one.host, absolute(file));
    if (!recorded.has(ownName)) one.entries.delete(ownName);
    return changesIn(one, recorded);
  });
  return [...new Set([...inPrograms, ...inCopies])];
}
