// --copy HOST:GUEST: reads host files for the machine. These are all that a guest sees of the host.

import { basename, join } from "node:path";
import { type Program, UsageError } from "../../mod.ts";
import { isScriptName, loadProgram } from "./load_program.ts";
import { entriesOf, withHostFile } from "./paths.ts";

/** What to put in a machine, by guest path. */
export interface Copies {
  files: Record<string, Uint8Array | null>;
  programs: Record<string, Program>;
}

/** The two halves of `HOST:GUEST`. */
export function splitCopyRule(rule: string): [host: string, guest: string] {
  const [, host, guest] = /^(.+):(\/.*)$/s.exec(rule) ?? [];
  if (host) return [host, guest];
  throw new UsageError(`--copy takes HOST:GUEST, where GUEST starts with /, not "${rule}"`);
}

/** Reads every `HOST:GUEST`. More than `room` bytes are refused before they are read. */
export async function readCopies(rules: readonly string[], room: number): Promise<Copies> {
  const copies: Copies = { files: {}, programs: {} };
  const add = (host: string, guest: string): void => {
    const { isDirectory, isFile, size } = withHostFile(host, Deno.statSync);
    if (isDirectory) {
      copies.files[guest] = null;
      for (const { name, isSymlink } of entriesOf(host)) {
        // A link could lead to a host file that the user did not mean to give.
        if (isSymlink) {
          throw new UsageError(
            `${join(host, name)} is a symbolic link, and those are not followed`,
          );
        }
        add(join(host, name), `${guest}/${name}`);
      }
      return;
    }
    if (!isFile) throw new UsageError(`${host} is neither a file nor a folder`);
    room -= size;
    if (room < 0) throw new UsageError(`${host} does not fit in the machine; raise --memory`);
    copies.files[guest] = withHostFile(host, Deno.readFileSync);
  };

  for (const rule of rules) {
    const [host, target] = splitCopyRule(rule);
    const { isDirectory } = withHostFile(host, Deno.statSync);
    const guest = target.endsWith("/") && !isDirectory ? target + basename(host) : target;
    // Loading a script runs its top level on the host, so only one named by itself is loaded.
    if (!isDirectory && isScriptName(host)) copies.programs[guest] = await loadProgram(host);
    else add(host, guest);
  }
  return copies;
}
