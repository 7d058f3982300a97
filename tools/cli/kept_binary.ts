// A finding in a binary comes with the command that opens it in gdb. For a C or C++ file, the
// executable is kept beside the recording.

import { Buffer } from "node:buffer";
import { copyForGdb } from "../gdb/symbols/copy_for_gdb.ts";
import { isCompiled } from "./load_program.ts";
import { absolute, asOperand, firstBytes, ownCommand, writeAtomically } from "./paths.ts";
import { shellWord } from "./terminal.ts";

/** Keeps a program's executable if it was compiled, and gives the gdb command for its recording. */
export function prepareForGdb(name: string, executable: Uint8Array, recording: string): string {
  if (isCompiled(name)) writeAtomically(keptPath(recording), copyForGdb(executable));
  // gdb gets any other executable from kernlet, with the tables that its C library lacks.
  const files = isCompiled(name) ? [asOperand(keptPath(recording))] : [];
  const replay = [...ownCommand(), "replay", "--gdb", asOperand(recording)].map(shellWord).join(
    " ",
  );
  return ["gdb-multiarch", ...files, "-ex", `target remote | ${replay}`].map(shellWord).join(
    " ",
  );
}

/** Where the host has a program's executable: the file itself, or the one kept with a recording. */
export function hostPathOf(
  name: string,
  program: Uint8Array,
  recording?: string,
): string | undefined {
  if (!isCompiled(name)) return absolute(name);
  if (recording === undefined) return undefined;
  const isSame =
    Buffer.compare(firstBytes(keptPath(recording), program.length + 1), copyForGdb(program)) ===
      0;
  return isSame ? absolute(keptPath(recording)) : undefined;
}

function keptPath(recording: string): string {
  return `${recording}.elf`;
}
