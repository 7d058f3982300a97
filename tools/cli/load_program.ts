// Finds the program that a PROGRAM argument names.

import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { isElf } from "../../abi/elf.ts";
import { type Program, UsageError } from "../../mod.ts";
import { C_PROGRAMS, PROGRAMS, yieldsToFile } from "../../userland/programs/mod.ts";
import { type Build, compile, languageOf } from "./compile.ts";
import { loadScript } from "./import_file.ts";
import { absolute, firstBytes, withHostFile } from "./paths.ts";
import { requireRoom, requireTextSize } from "./size_limits.ts";
import { shellWord } from "./terminal.ts";

/** Whether a file's name is a script's. */
export function isScriptName(path: string): boolean {
  return /\.m?[jt]s$/i.test(path);
}

/** Whether a PROGRAM argument names a bundled program, and not a file. */
export function isBundled(program: string): boolean {
  if (yieldsToFile(program) && isProgramFile(program)) return false;
  return Object.hasOwn(PROGRAMS, program) || Object.hasOwn(C_PROGRAMS, program);
}

/** Whether a PROGRAM argument names something that has to be compiled. */
export function isCompiled(program: string): boolean {
  return Object.hasOwn(C_PROGRAMS, program) || languageOf(program) !== undefined;
}

/** Whether a host file is a program by its name or its first bytes. */
export function isProgramFile(path: string): boolean {
  return isScriptName(path) || languageOf(path) !== undefined || isElf(firstBytes(path, 4));
}

/** A bundled program by name, a script, a C or C++ file compiled, or a binary. */
export async function loadProgram(program: string, build: Build = {}): Promise<Program> {
  if (Object.hasOwn(PROGRAMS, program) && isBundled(program)) return PROGRAMS[program].script;
  if (Object.hasOwn(C_PROGRAMS, program)) {
    const { source, flags = [] } = C_PROGRAMS[program];
    return await compile(fileURLToPath(source), {
      ...build,
      flags: [...flags, ...build.flags ?? []],
    });
  }
  // A bare word that names no file was probably meant for a bundled program.
  const info = /[./\\]/.test(program) || existsSync(absolute(program))
    ? withHostFile(program, Deno.statSync)
    : undefined;
  if (/\.sh$/i.test(program) && !isProgramFile(program)) {
    throw new UsageError(
      `${program} is a shell script; run it with: kernlet sh <${shellWord(program)}`,
    );
  }
  if (!info || !isProgramFile(program)) {
    throw new UsageError(
      `${program} is neither a .ts, .js, .c, .cc or .cpp file, an ELF executable nor a bundled program; "kernlet list" shows those`,
    );
  }
  if (languageOf(program)) return await compile(program, build);
  if (isScriptName(program)) {
    requireTextSize(program);
    return await loadScript(program);
  }
  requireRoom(program, info.size, build.memory);
  return withHostFile(program, Deno.readFileSync);
}
