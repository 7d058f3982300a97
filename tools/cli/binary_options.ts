// What a machine needs only for some binaries: a sysroot, and a demangler for C++ names.

import { dirname, isAbsolute } from "node:path";
import { isElf, loaderOfFile } from "../../abi/elf.ts";
import { toBytes } from "../../abi/text.ts";
import { hostSysroot } from "../../lab/host_sysroot.ts";
import type { MachineOptions, Program, Sysroot } from "../../mod.ts";
import { runCompiler } from "./compile.ts";

/** A mangled name refers back to its own parts, and every two references can double its length. */
const MAX_REFERENCES = 32;
const MAX_NAME = 2048;

/** By loader, so that `test` asks the compiler once, and reads each library once. */
const FOUND = new Map<string, Sysroot | undefined>();

/** Adds them to a machine's options, if its program or one of its files calls for them. */
export async function withBinaryOptions(
  options: MachineOptions,
  program: Program,
): Promise<MachineOptions> {
  const binaries = [program, ...Object.values({ ...options.files, ...options.programs })]
    .filter((file) => file instanceof Uint8Array).filter(isElf);
  const loader = binaries.map(loaderOf).find(Boolean);
  if (!options.sysroot && loader && !FOUND.has(loader)) {
    FOUND.set(loader, await findSysroot(loader));
  }
  return {
    ...options,
    sysroot: options.sysroot ?? FOUND.get(loader ?? ""),
    demangle: binaries.some(hasMangledNames) ? await loadDemangler() : undefined,
  };
}

/** The cross compiler's sysroot, if that has the loader. Debian's compiler does not call it one. */
async function findSysroot(loader: string): Promise<Sysroot | undefined> {
  const answer = await runCompiler("c", [`-print-file-name=${loader}`]);
  const path = answer ? new TextDecoder().decode(answer.stdout).trim() : "";
  return isAbsolute(path) ? hostSysroot(dirname(Deno.realPathSync(dirname(path)))) : undefined;
}

/** The file name of the loader that a binary asks for. */
function loaderOf(file: Uint8Array): string | undefined {
  // A binary may name any path, which must not lead the compiler to some other folder of the host's.
  return /^\/lib(?:64)?\/(ld-[\w.-]*riscv64[\w.-]*)$/.exec(loaderOfFile(file) ?? "")?.[1];
}

/** Searches for a symbol that starts with `_Z`. `indexOf` is ten times as fast as `Buffer.includes`. */
function hasMangledNames(file: Uint8Array): boolean {
  const [underscore, z] = toBytes("_Z");
  for (let at = 0; (at = file.indexOf(z, at + 1)) > 0;) {
    if (file[at - 1] === underscore && file[at - 2] === 0) return true;
  }
  return false;
}

async function loadDemangler(): Promise<(symbol: string) => string> {
  const { demangle_any } = await import("gecko-profiler-demangle");
  return (symbol) => {
    const references = symbol.match(/[ST][0-9A-Z]*_|Dp/g)?.length ?? 0;
    if (!symbol.startsWith("_Z") || references > MAX_REFERENCES) return symbol;
    try {
      return demangle_any(symbol).slice(0, MAX_NAME);
    } catch {
      // A name that is too deep for it is still a name.
      return symbol;
    }
  };
}
