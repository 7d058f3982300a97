// Reads the files that the user has dropped or chosen.

import { isElf, loaderOfFile } from "../../../abi/elf.ts";
import { UsageError } from "../../../kernel/usage_error.ts";
import type { Draft, Files } from "../protocol.ts";
import { toDraft } from "./drafts.ts";

const MIB = 2 ** 20;
/** An executable is copied several times on its way to the machine. */
const MAX_EXECUTABLE = 128 * MIB;
const MAX_TEXT = MIB;
const C_FILE = /\.(c|cc|cpp|cxx|h|hh|hpp|s)$/i;
const SCRIPT_FILE = /\.m?[jt]s$/i;
const HOW_TO_BUILD = "riscv64-linux-gnu-gcc -static -g";

/** A script, or an executable with any of its source files. Throws `UsageError` for all else. */
export async function openFiles(files: readonly File[]): Promise<Draft | Files> {
  const sources = files.filter(({ name }) => C_FILE.test(name));
  const [program, another] = files.filter((file) => !sources.includes(file));
  if (!program) {
    throw new UsageError(
      `the playground has no compiler; build ${
        sources[0].name
      } with ${HOW_TO_BUILD}, and give it both files`,
    );
  }
  if (another) {
    throw new UsageError(
      `give one program at a time, not both ${program.name} and ${another.name}`,
    );
  }
  const { name } = program;
  if (SCRIPT_FILE.test(name)) return toDraft(name, await readText(program), {});
  const executable = await read(program, MAX_EXECUTABLE);
  if (!isElf(executable)) {
    throw new UsageError(`${name} is neither a riscv64 executable nor a .ts or .js script`);
  }
  // The machine itself refuses a damaged file, or one for another processor.
  if (/riscv64/.test(loaderOfFile(executable) ?? "")) {
    throw new UsageError(
      `${name} is dynamically linked, and the playground has no libraries; build it with ${HOW_TO_BUILD}`,
    );
  }
  const texts = await Promise.all(sources.map(async (file) => [file.name, await readText(file)]));
  return { name, executable, sources: Object.fromEntries(texts) };
}

async function readText(file: File): Promise<string> {
  const bytes = await read(file, MAX_TEXT);
  if (bytes[0] >= 0xfe) throw new UsageError(`${file.name} is not UTF-8; save it as UTF-8`);
  return new TextDecoder().decode(bytes);
}

async function read(file: File, limit: number): Promise<Uint8Array> {
  if (file.size > limit) {
    throw new UsageError(
      `${file.name} is ${Math.ceil(file.size / MIB)} MiB, and the limit for such a file is ${
        limit / MIB
      } MiB`,
    );
  }
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    throw new UsageError(`cannot read ${file.name}; is it a folder?`);
  }
}
