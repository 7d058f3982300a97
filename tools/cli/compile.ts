// Compiles a C or C++ program for the machine, with a cross compiler of the host's.

import { isAbsolute, join } from "node:path";
import { UsageError } from "../../mod.ts";
import { withAbsolutePaths } from "./flag_paths.ts";
import { absolute, readText, shortenPaths, withHostFile } from "./paths.ts";
import { applyPatches, asInVersion1, linkedByName, reproducibly } from "./reproducible.ts";
import { requireRoom, requireTextSize } from "./size_limits.ts";
import { complain } from "./terminal.ts";

const COMPILERS = [
  "riscv64-linux-gnu-gcc",
  "riscv64-unknown-linux-gnu-gcc",
  "riscv64-linux-musl-gcc",
  "riscv64-unknown-linux-musl-gcc",
];
/** Without optimisation every access in the source is made, on its own line. */
const FLAGS = ["-g", "-O0", "-pthread"];
/** What only a dynamically linked program can use. */
const DYNAMIC = /^-(pie|rdynamic)$|\.so(\.\d+)*$/;
const CXX_DRIVERS: Readonly<Record<string, string>> = { gcc: "g++", clang: "clang++", cc: "c++" };
const LANGUAGES = {
  "c": { name: "C", variable: "KERNLET_CC", packages: "gcc" },
  "c++": { name: "C++", variable: "KERNLET_CXX", packages: "g++" },
} as const;

type Language = keyof typeof LANGUAGES;

/** What goes into a program beside its first file. */
export interface Build {
  /** More files: sources, objects or libraries. */
  readonly sources?: readonly string[];
  readonly flags?: readonly string[];
  /** Where relative paths start. The default is where the user stands. */
  readonly folder?: string;
  /** The bytes of RAM that the executable must fit in. The default is the most that there can be. */
  readonly memory?: number;
  /** For the replay of a version 1 recording, the path that its program had then. */
  readonly version1Path?: string;
  /** Takes the compiler's warnings. By default they go to standard error. */
  readonly warn?: (messages: string) => void;
}

/** The language of a source file, by its name. */
export function languageOf(path: string): Language | undefined {
  return /\.c$/i.test(path) ? "c" : /\.(cc|cpp|cxx)$/i.test(path) ? "c++" : undefined;
}

/** The executable that source files make. `KERNLET_CFLAGS` adds flags. */
export async function compile(
  first: string,
  { sources = [], flags = [], folder = ".", memory, version1Path, warn = complain }: Build = {},
): Promise<Uint8Array> {
  const files = [first, ...sources].map(absolute);
  // Our own errors are clearer than a compiler's.
  for (const file of files) withHostFile(file, Deno.statSync);
  for (const file of files.filter(languageOf)) {
    requireTextSize(file);
    readText(file);
  }
  const language = languageOfAll(files);
  const allFlags = withEnvironment(flags, folder);
  const adjustments = version1Path === undefined
    ? reproducibly(files, allFlags, absolute(folder))
    : asInVersion1(files[0], version1Path);
  const scratch = await Deno.makeTempDir({ prefix: "kernlet-cc-" });
  const output = join(scratch, "program");
  const args = [
    ...[...flags, ...files].some((word) => DYNAMIC.test(word)) ? [] : ["-static"],
    ...FLAGS,
    ...adjustments.flags,
    ...[...asInputs(files), ...allFlags].flatMap((word) =>
      isAbsolute(word) && DYNAMIC.test(word) ? linkedByName(word) : word
    ),
    ...["-lm", "-o", output],
  ];
  try {
    const result = await runCompiler(language, args, folder, adjustments.env);
    if (!result) throw new UsageError(noCompiler(language));
    const messages = new TextDecoder().decode(result.stderr).trimEnd();
    if (!result.success) throw new UsageError(`cannot compile ${files[0]}:\n${messages}`);
    if (messages) warn(shortenPaths(messages));
    const { size } = await Deno.stat(output).catch(() => {
      throw new UsageError(`cannot compile ${files[0]}: with those flags, no program is made`);
    });
    requireRoom(`the executable of ${files[0]}`, size, memory);
    const executable = await Deno.readFile(output);
    applyPatches(executable, adjustments);
    return executable;
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}

/** The headers that source files include, but for the system's. */
export async function headersOf(
  files: readonly string[],
  flags: readonly string[],
): Promise<string[]> {
  if (files.length === 0) return [];
  const args = ["-MM", ...FLAGS, ...asInputs(files), ...withEnvironment(flags, ".")];
  const result = await runCompiler(languageOfAll(files), args);
  // The answer is in make's syntax: `a.o: a.c my\ folder/a.h`.
  const words = new TextDecoder().decode(result?.stdout).match(/(\\.|[^\s\\])+/g) ?? [];
  return words.filter((word) => !word.endsWith(":"))
    .map((word) => absolute(word.replace(/\\([ \t#])|\$(\$)/g, "$1$2")));
}

/** Runs the first compiler that the host has for a language. `undefined` if it has none. */
export async function runCompiler(
  language: Language,
  args: string[],
  folder: string = ".",
  env?: Record<string, string>,
): Promise<Deno.CommandOutput | undefined> {
  for (const command of compilersFor(language)) {
    try {
      return await new Deno.Command(command, { args, cwd: absolute(folder), env }).output();
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) continue;
      throw new UsageError(`cannot run ${command}: ${(error as Error).message}`);
    }
  }
}

function languageOfAll(files: readonly string[]): Language {
  return files.some((file) => languageOf(file) === "c++") ? "c++" : "c";
}

function asInputs(files: readonly string[]): string[] {
  return [...files.flatMap((file) => [`-x${languageOf(file) ?? "none"}`, file]), "-xnone"];
}

function withEnvironment(flags: readonly string[], folder: string): string[] {
  const extra = Deno.env.get("KERNLET_CFLAGS")?.split(/\s+/).filter(Boolean) ?? [];
  return withAbsolutePaths([...extra, ...flags], absolute(folder));
}

/** A C++ compiler is looked for beside the C one. */
function compilersFor(language: Language): string[] {
  const named = Deno.env.get(LANGUAGES[language].variable);
  if (named) return [named];
  if (language === "c") return COMPILERS;
  return compilersFor("c").map((command) =>
    command.replace(/(gcc|clang|cc)(?=(-[\d.]+)?$)/, (name) => CXX_DRIVERS[name])
  );
}

function noCompiler(language: Language): string {
  const { name, variable, packages } = LANGUAGES[language];
  const named = Deno.env.get(variable);
  const problem = named
    ? `${variable} is ${named}, which was not found`
    : `no riscv64 ${name} compiler is on the PATH`;
  return `${problem}. On Debian or Ubuntu:\n` +
    `  sudo apt-get install ${packages}-riscv64-linux-gnu libc6-dev-riscv64-cross\n` +
    `Elsewhere, set ${variable} to a compiler for riscv64 Linux.`;
}
