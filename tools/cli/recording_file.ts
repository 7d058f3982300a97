// Recordings on the host's disk, and the paths in them.

import { existsSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import {
  formatRecording,
  parseRecording,
  type RecordedSource,
  type Recording,
  UsageError,
} from "../../mod.ts";
import { installedBy } from "./bin_programs.ts";
import { splitCopyRule } from "./copy.ts";
import { isBundled } from "./load_program.ts";
import { absolute, readText, withHostFile, writeAtomically } from "./paths.ts";
import type { Setup } from "./setup.ts";

const MAX_BYTES = 256 * 2 ** 20;

/** Writes a recording, with where its program and files are. */
export async function saveRecording(
  path: string,
  recording: Recording,
  { program, flags }: Setup,
): Promise<void> {
  const bin = await Promise.all(installedBy(flags).map(withHash));
  const typed = {
    ...await withHash(program),
    ...bin.length > 0 && { bin },
    copy: flags.copy ?? [],
    modules: flags.module ?? [],
    ...flags.sysroot !== undefined && { sysroot: flags.sysroot },
    ...(flags.source || flags.cflags) &&
      { build: { sources: flags.source ?? [], flags: flags.cflags ?? [], folder: "." } },
    folder: dirname(absolute(path)),
  };
  const text = formatRecording({ source: mapPaths(typed, absolute), ...recording });
  if (text.length > MAX_BYTES) {
    throw new UsageError(`cannot write ${path}: a recording is at most 256 MiB; use --max-steps`);
  }
  writeAtomically(path, text);
}

/** Reads a recording. If it has moved together with its files, its paths move too. */
export function openRecording(path: string): Recording {
  if (withHostFile(path, Deno.statSync).size > MAX_BYTES) {
    throw new UsageError(`cannot replay ${path}: a recording is at most 256 MiB`);
  }
  const text = readText(path);
  const recording = withHostFile(path, () => parseRecording(text), "replay");
  const { source } = recording;
  if (!source) return recording;
  const moved = (file: string): string => {
    const beside = resolve(dirname(absolute(path)), relative(source.folder, file));
    return existsSync(beside) ? beside : file;
  };
  return { ...recording, source: mapPaths(source, moved) };
}

/** The SHA-256 of a program's file. A bundled program has none. */
export async function hashOf(program: string): Promise<string | undefined> {
  if (isBundled(program)) return undefined;
  const digest = await crypto.subtle.digest("SHA-256", withHostFile(program, Deno.readFileSync));
  return new Uint8Array(digest).toHex();
}

async function withHash(program: string): Promise<{ program: string; sha256?: string }> {
  return { program, sha256: await hashOf(program) };
}

function mapPaths(source: RecordedSource, change: (path: string) => string): RecordedSource {
  const { program, bin, copy, modules, sysroot, build } = source;
  const changeProgram = (name: string): string => isBundled(name) ? name : change(name);
  return {
    ...source,
    program: changeProgram(program),
    ...bin && { bin: bin.map((other) => ({ ...other, program: changeProgram(other.program) })) },
    copy: copy.map(splitCopyRule).map(([host, guest]) => `${change(host)}:${guest}`),
    modules: modules.map(change),
    ...sysroot !== undefined && { sysroot: change(sysroot) },
    ...build &&
      { build: { ...build, sources: build.sources.map(change), folder: change(build.folder) } },
  };
}
