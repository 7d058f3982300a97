// --copy HOST:GUEST: reads host files for the machine. These are all that a guest sees of the host.

import { basename } from "node:path";
import { type Program, UsageError } from "../../mod.ts";
import { isScriptName, loadProgram } from "./load_program.ts";
import { withHostFile } from "./paths.ts";
import { type Claim, type Contents, readFile, readFolder } from "./read_folder.ts";

/** What to put in a machine, by guest path. */
export interface Copies {
  files: Record<string, Uint8Array | null>;
  links: Record<string, string>;
  programs: Record<string, Program>;
}

/** What one rule has read from the host. */
export interface HostCopy {
  readonly host: string;
  readonly guest: string;
  /** By the path from `host`, whose own name is empty. A script named by itself is loaded, and has none. */
  readonly entries: Map<string, Contents>;
}

/** By a command's rules, so that its recordings tell of the very bytes that its runs were given. */
const READ = new WeakMap<readonly string[], HostCopy[]>();

/** The two halves of `HOST:GUEST`. */
export function splitCopyRule(rule: string): [host: string, guest: string] {
  const [, host, guest] = /^(.+):(\/.*)$/s.exec(rule) ?? [];
  if (host) return [host, guest];
  throw new UsageError(`--copy takes HOST:GUEST, where GUEST starts with /, not "${rule}"`);
}

/** Reads every `HOST:GUEST`, once. More than `room` bytes are refused before they are read. */
export async function readHostCopies(rules: readonly string[], room: number): Promise<HostCopy[]> {
  if (READ.has(rules)) return READ.get(rules)!;
  const claim: Claim = (host, size) => {
    room -= size;
    if (room < 0) throw new UsageError(`${host} does not fit in the machine; raise --memory`);
  };
  const copies: HostCopy[] = [];
  for (const [host, target] of rules.map(splitCopyRule)) {
    const { isDirectory } = withHostFile(host, Deno.statSync);
    const guest = target.endsWith("/") && !isDirectory ? target + basename(host) : target;
    const entries = new Map<string, Contents>(
      isDirectory ? [["", null], ...await readFolder(host, claim)] : [],
    );
    if (!isDirectory && !isScriptName(host)) entries.set("", readFile(host, claim));
    copies.push({ host, guest, entries });
  }
  READ.set(rules, copies);
  return copies;
}

/** The same, as a machine takes it. */
export async function readCopies(rules: readonly string[], room: number): Promise<Copies> {
  const copies: Copies = { files: {}, links: {}, programs: {} };
  for (const { host, guest, entries } of await readHostCopies(rules, room)) {
    // Loading a script runs its top level on the host, so only one named by itself is loaded.
    if (entries.size === 0) copies.programs[guest] = await loadProgram(host);
    for (const [name, contents] of entries) {
      const path = name ? `${guest}/${name}` : guest;
      // It stays a link, so it leads only to what is in the machine.
      if (contents && "link" in contents) copies.links[path] = contents.link;
      else copies.files[path] = contents;
    }
  }
  return copies;
}
