// What a recording notes of each --copy rule, so that a replay can name the files that differ.

import { join, posix } from "node:path";
import { crc32, gunzipSync, gzipSync } from "node:zlib";
import { toBytes } from "../../abi/text.ts";
import { UsageError } from "../../mod.ts";
import type { HostCopy } from "./copy.ts";
import { shortenPaths } from "./paths.ts";
import type { Contents } from "./read_folder.ts";
import { textForms } from "./text_forms.ts";

const MAX_LISTING = 256 * 2 ** 20;

/** A file's CRC-32, a symbolic link's text, or `null` for a folder. */
type Mark = number | string | null;

/** Each name of a copy with its mark: JSON, gzipped, in base64. Like with like packs best. */
export function listingOf({ entries }: HostCopy): string {
  const columns = [[...entries.keys()], [...entries.values()].map(markOf)];
  return new Uint8Array(gzipSync(toBytes(JSON.stringify(columns)))).toBase64();
}

/** The marks in a listing, by name. */
export function readListing(listing: string): Map<string, Mark> {
  try {
    const json = gunzipSync(Uint8Array.fromBase64(listing), { maxOutputLength: MAX_LISTING });
    const [names, marks]: [string[], Mark[]] = JSON.parse(json.toString());
    return new Map(names.map((name, index) => [name, marks[index]]));
  } catch {
    throw new UsageError("the recording is damaged: its list of copied files cannot be read");
  }
}

/** A sentence for each entry that has changed, come or gone. A folder speaks for what is in it. */
export function changesIn({ host, entries }: HostCopy, recorded: Map<string, Mark>): string[] {
  const describe = (name: string): string | undefined => {
    const [now, then] = [entries.get(name), recorded.get(name)];
    if (now === undefined) return "was copied in when it was recorded, and is missing";
    if (then === undefined) return "has been added since it was recorded";
    if (markOf(now) === then) return undefined;
    const form = now instanceof Uint8Array &&
      textForms(now).find(({ bytes }) => crc32(bytes) === then);
    return `has changed since it was recorded${form ? `, only in its ${form.difference}` : ""}`;
  };
  const isInBoth = (folder: string): boolean =>
    folder === "." || (entries.get(folder) === null && recorded.get(folder) === null);
  return [...new Set([...recorded.keys(), ...entries.keys()])].flatMap((name) => {
    const change = isInBoth(posix.dirname(name)) && describe(name);
    return change ? `${shortenPaths(join(host, name))} ${change}` : [];
  });
}

function markOf(contents: Contents): Mark {
  return contents instanceof Uint8Array ? crc32(contents) : contents && contents.link;
}
