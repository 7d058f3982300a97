// Recordings on the host's disk, and the paths in them.

import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import {
  formatRecording,
  parseRecording,
  type RecordedSource,
  type Recording,
  UsageError,
} from "../../mod.ts";
import { splitCopyRule } from "./copy.ts";
import { mapFlagPaths } from "./flag_paths.ts";
import { isBundled } from "./load_program.ts";
import { absolute, readText, withHostFile, writeAtomically } from "./paths.ts";
import type { Setup } from "./setup.ts";

const MAX_BYTES = 256 * 2 ** 20;

/** A sweep saves many recordings of one setup. */
const SOURCES = new WeakMap<Setup, Omit<RecordedSource, "folder">>();

/** Writes a recording, with where its program and files are. */
export async function saveRecording(
  path: string,
  recording: Recording,
  setup: Setup,
): Promise<void> {
  const { sourceOf } = await import("./recorded_source.ts");
  if (!SOURCES.has(setup)) SOURCES.set(setup, await sourceOf(setup));
  const source = { ...SOURCES.get(setup)!, folder: dirname(absolute(path)) };
  const text = formatRecording({ source: mapPaths(source, absolute), ...recording });
  if (text.length > MAX_BYTES) {
    throw new UsageError(`cannot write ${path}: a recording is at most 256 MiB; use --max-steps`);
  }
  writeAtomically(path, text);
}

/** Reads a recording. */
export function openRecording(path: string): Recording {
  if (withHostFile(path, Deno.statSync).size > MAX_BYTES) {
    throw new UsageError(`cannot replay ${path}: a recording is at most 256 MiB`);
  }
  const text = readText(path);
  return withHostFile(path, () => parseRecording(text), "replay");
}

/** Where the files of the recording at `path` are now: it may have moved together with them. */
export function findSource(source: RecordedSource, path: string): RecordedSource {
  const beside = (file: string): string =>
    resolve(dirname(absolute(path)), relative(source.folder, file));
  const { program } = source;
  const isLeftBehind = !isBundled(program) && !existsSync(beside(program));
  return mapPaths(source, (file) => {
    // The recording's own folder and those above it are there wherever it goes, so they prove nothing.
    const isAbove = join(source.folder, "/").startsWith(join(file, "/"));
    const isThere = existsSync(beside(file)) && !(isAbove && isLeftBehind);
    return isThere || !(isLeftBehind || existsSync(file)) ? beside(file) : file;
  });
}

function mapPaths(source: RecordedSource, change: (path: string) => string): RecordedSource {
  const { program, bin, parts, copy, modules, sysroot, build } = source;
  const changeProgram = (name: string): string => isBundled(name) ? name : change(name);
  return {
    ...source,
    program: changeProgram(program),
    ...bin && { bin: bin.map((other) => ({ ...other, program: changeProgram(other.program) })) },
    ...parts && { parts: parts.map((part) => ({ ...part, path: change(part.path) })) },
    copy: copy.map(splitCopyRule).map(([host, guest]) => `${change(host)}:${guest}`),
    modules: modules.map(change),
    ...sysroot !== undefined && { sysroot: change(sysroot) },
    ...build && {
      build: {
        sources: build.sources.map(change),
        flags: mapFlagPaths(build.flags, (path) => isAbsolute(path) ? change(path) : path),
        folder: change(build.folder),
      },
    },
  };
}
