// --copy HOST:GUEST: reads host files for the machine. These are all that a guest sees of the host.

import { basename } from "node:path";
import { type Program, UsageError } from "../../mod.ts";
import { isScriptName, loadProgram } from "./load_program.ts";
import { withHostFile } from "./paths.ts";
import { type Claim, readFile, readFolder } from "./read_folder.ts";

/** What to put in a machine, by guest path. */
export interface Copies {
  files: Record<string, Uint8Array | null>;
  links: Record<string, string>;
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
  const copies: Copies = { files: {}, links: {}, programs: {} };
  const claim: Claim = (host, size) => {
    room -= size;
    if (room < 0) throw new UsageError(`${host} does not fit in the machine; raise --memory`);
  };
  for (const rule of rules) {
    const [host, target] = splitCopyRule(rule);
    const { isDirectory } = withHostFile(host, Deno.statSync);
    const guest = target.endsWith("/") && !isDirectory ? target + basename(host) : target;
    // Loading a script runs its top level on the host, so only one named by itself is loaded.
    if (!isDirectory && isScriptName(host)) copies.programs[guest] = await loadProgram(host);
    else copies.files[guest] = isDirectory ? null : readFile(host, claim);
    for (const [name, contents] of isDirectory ? await readFolder(host, claim) : []) {
      // It stays a link, so it leads only to what is in the machine.
      if (contents && "link" in contents) copies.links[`${guest}/${name}`] = contents.link;
      else copies.files[`${guest}/${name}`] = contents;
    }
  }
  return copies;
}
