// Reads the files of /proc.

import { ENOENT, ESRCH, fromOsString } from "kernlet";
import { Fatal, type Steps, type Tool } from "./utility.ts";

/** The text of a file below `/proc` that must be there. */
export function* readProc(tool: Tool, path: string): Steps<string> {
  const text = yield* tool.sys.readFile(`/proc/${path}`);
  if (text === -1) throw new Fatal(tool.withReason(`cannot read /proc/${path}`));
  return text;
}

/** The same for a file of a process. It gives nothing if that has gone, as it may at any time. */
export function* readOfProcess(tool: Tool, path: string): Steps<string | undefined> {
  try {
    return yield* readProc(tool, path);
  } catch (error) {
    if (!(error instanceof Fatal && [ENOENT, ESRCH].includes(tool.sys.errno))) throw error;
  }
}

/** The numbers on the line that starts with a name, such as `MemFree` or `Uid`. */
export function numbersAfter(name: string, text: string): number[] {
  return text.match(new RegExp(`^${name}:?\\s(.*)`, "m"))?.[1].match(/\d+/g)?.map(Number) ?? [0];
}

/** A process's arguments as one line; or, if it has none, its name in brackets. */
export function commandLine(cmdline: string, name: string): string {
  return printable(cmdline.replace(/\0$/, "").replace(/[\0\n]/g, " ") || `[${name}]`);
}

/** A process chooses its own name and arguments, so they must not be able to act on a terminal. */
export function printable(text: string): string {
  const shown = (byte: number): string =>
    byte > 127 ? "?" : byte < 32 || byte === 127 ? "." : String.fromCharCode(byte);
  return Array.from(fromOsString(text), shown).join("");
}
