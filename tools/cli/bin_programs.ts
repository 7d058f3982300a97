// --bin and --with: the user's other programs, which go in /bin.

import { existsSync } from "node:fs";
import { basename, extname, posix } from "node:path";
import { capacityOf } from "../../machine/paging.ts";
import { type Program, UsageError } from "../../mod.ts";
import { UTILITIES } from "../../userland/programs/mod.ts";
import type { Build } from "./compile.ts";
import { splitCopyRule } from "./copy.ts";
import { isBundled, isCompiled, isScriptName, loadProgram } from "./load_program.ts";
import type { MachineFlags } from "./machine_flags.ts";
import { absolute, firstBytes, readText } from "./paths.ts";
import { requireTextSize } from "./size_limits.ts";

/** The executables of a command, read or compiled, by the names that the user typed. It is plain data. */
export type Binaries = Readonly<Record<string, Uint8Array>>;

/** What `--bin` and `--with` add to a machine's options. */
export interface BinPrograms {
  files: Record<string, string>;
  programs: Record<string, Program>;
  alongside: string[][] | undefined;
}

/** The programs that the flags put in `/bin`, each once, as they were typed. */
export function installedBy(flags: MachineFlags): string[] {
  const companions = (flags.with ?? []).map(([program]) => program);
  const byName = new Map<string, string>();
  for (
    const program of [
      ...flags.bin ?? [],
      ...companions.filter((one) => !isInMachine(one, flags)),
    ]
  ) {
    const name = nameInBin(program);
    const earlier = byName.get(name) ?? program;
    if (absolute(earlier) !== absolute(program)) {
      throw new UsageError(`${earlier} and ${program} would both be /bin/${name}; rename one`);
    }
    byName.set(name, earlier);
  }
  return [...byName.values()];
}

/** How the flags say to build a program. */
export function buildOf(flags: MachineFlags): Build {
  return { sources: flags.source, flags: flags.cflags, memory: capacityOf(flags) };
}

/** Reads or compiles those of some programs that are binaries, side by side. It runs no script. */
export async function buildBinaries(programs: readonly string[], build: Build): Promise<Binaries> {
  const binaries = [...new Set(programs)].filter((program) =>
    isCompiled(program) || !(isBundled(program) || isScriptName(program) || isShellScript(program))
  );
  const built = await Promise.allSettled(binaries.map((program) => loadProgram(program, build)));
  return Object.fromEntries(built.map((result, index) => {
    if (result.status === "rejected") throw result.reason;
    return [binaries[index], result.value as Uint8Array];
  }));
}

/** Loads the programs of `--bin` and `--with`, but for those that are among `binaries` already. */
export async function loadBinPrograms(
  flags: MachineFlags,
  binaries: Binaries,
): Promise<BinPrograms> {
  const alongside = flags.with?.map(([program, ...args]) => [
    isInMachine(program, flags) ? program : nameInBin(program),
    ...args,
  ]);
  const loaded: BinPrograms = { files: {}, programs: {}, alongside };
  for (const program of installedBy(flags)) {
    const path = `/bin/${nameInBin(program)}`;
    if (Object.hasOwn(binaries, program)) loaded.programs[path] = binaries[program];
    else if (isShellScript(program)) loaded.files[path] = readShellScript(program);
    else loaded.programs[path] = await loadProgram(program, buildOf(flags));
  }
  return loaded;
}

function nameInBin(program: string): string {
  return basename(program, extname(program));
}

/** Whether a program of `--with` is one that the machine has anyway, and so no file of the host's. */
function isInMachine(program: string, { bin = [], copy = [] }: MachineFlags): boolean {
  const path = program.includes("/") ? program : `/bin/${program}`;
  if (bin.some((other) => path === `/bin/${nameInBin(other)}`)) return true;
  const isUtility = path.startsWith("/bin/") &&
    Object.hasOwn(UTILITIES, path.slice("/bin/".length));
  if (isUtility && (path === program || isBundled(program))) return true;
  // A copied folder may or may not have it, so there a file of the host's comes first.
  return copy.map(splitCopyRule).some(([host, guest]) =>
    [guest, guest + basename(host)].includes(path) ||
    (path.startsWith(posix.join(guest, "/")) && !isBundled(program) &&
      !existsSync(absolute(program)))
  );
}

function isShellScript(program: string): boolean {
  if (isBundled(program) || isScriptName(program) || isCompiled(program)) return false;
  if (/\.sh$/i.test(program)) return true;
  return /^(\xef\xbb\xbf)?#!/.test(String.fromCharCode(...firstBytes(program, 5)));
}

/** Its text as the kernel can run it: with a `#!` line, no BOM before that and no carriage return in it. */
function readShellScript(program: string): string {
  requireTextSize(program);
  const text = readText(program).replaceAll("\r\n", "\n");
  return text.startsWith("#!") ? text : `#!/bin/sh\n${text}`;
}
