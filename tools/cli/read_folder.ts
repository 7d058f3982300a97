// Reads a whole host folder. No symbolic link in it is followed.

import { join } from "node:path";
import { toOsString } from "../../abi/os_string.ts";
import { UsageError } from "../../mod.ts";
import { absolute, entriesOf, withHostFile } from "./paths.ts";

const BLOCK = 512;
const NAMES_ARE_BYTES = "it has a name that is not UTF-8, which only tar can read";

/** A file's bytes, `null` for a folder, or what a symbolic link holds. */
export type Contents = Uint8Array | null | { link: string };

/** Told the size of each file before it is read. It throws if there is no room. */
export type Claim = (path: string, size: number) => void;

/** Everything in a folder, by the path from it, each folder before what it holds. */
export async function readFolder(folder: string, claim: Claim): Promise<Map<string, Contents>> {
  const entries = entriesOf(folder);
  // Deno can open a file only by a name that is UTF-8, and spells any other with this character.
  const isUnspellable = ({ name, isSymlink }: Deno.DirEntry): boolean =>
    name.includes("\ufffd") || (isSymlink && linkAt(join(folder, name)) === undefined);
  if (entries.some(isUnspellable)) return await readThroughTar(folder, claim);

  const found = new Map<string, Contents>();
  for (const { name, isSymlink, isDirectory } of entries) {
    const path = join(folder, name);
    found.set(
      name,
      isSymlink ? { link: linkAt(path)! } : isDirectory ? null : readFile(path, claim),
    );
    for (const [inner, contents] of isDirectory ? await readFolder(path, claim) : []) {
      found.set(`${name}/${inner}`, contents);
    }
  }
  return found;
}

/** The bytes of a plain file. */
export function readFile(path: string, claim: Claim): Uint8Array {
  const { isFile, size } = withHostFile(path, Deno.statSync);
  if (!isFile) throw neitherKind(path);
  claim(path, size);
  return withHostFile(path, Deno.readFileSync);
}

function linkAt(path: string): string | undefined {
  try {
    return Deno.readLinkSync(absolute(path));
  } catch {
    return undefined;
  }
}

function neitherKind(path: string): UsageError {
  return new UsageError(`${path} is neither a file nor a folder`);
}

async function readThroughTar(folder: string, claim: Claim): Promise<Map<string, Contents>> {
  let tar: Deno.ChildProcess;
  try {
    tar = new Deno.Command("tar", {
      args: ["-cf", "-", "."],
      cwd: absolute(folder),
      // The user's own options could make it follow links.
      env: { TAR_OPTIONS: "" },
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  } catch (error) {
    throw new UsageError(`cannot read ${folder}: ${NAMES_ARE_BYTES}: ${(error as Error).message}`);
  }
  const messages = new Response(tar.stderr).text();
  const reader = tar.stdout.getReader({ mode: "byob" });
  const next = async (length: number): Promise<Uint8Array> => {
    const padded = Math.ceil(length / BLOCK) * BLOCK;
    if (padded === 0) return new Uint8Array();
    const { value } = await reader.read(new Uint8Array(padded), { min: padded });
    return value!.subarray(0, length);
  };
  try {
    const found = await readArchive(next, folder, claim);
    while ((await next(BLOCK)).length > 0);
    if (!(await tar.status).success) {
      throw new UsageError(`cannot read ${folder}: ${(await messages).trim()}`);
    }
    return new Map([...found].sort(([one], [other]) => one < other ? -1 : 1));
  } finally {
    await reader.cancel();
  }
}

/** Reads GNU tar's format: for each member a block of fields, and then its contents. */
async function readArchive(
  next: (length: number) => Promise<Uint8Array>,
  folder: string,
  claim: Claim,
): Promise<Map<string, Contents>> {
  const text = (bytes: Uint8Array): string => toOsString(bytes).split("\0")[0];
  const relative = (path: string): string => path.replace(/^\.\/|\/$/g, "");
  const found = new Map<string, Contents>();
  // A long name or link comes first, as a member of its own.
  let long: Record<string, string> = {};
  for (let header; (header = await next(BLOCK))[0];) {
    const type = text(header.subarray(156, 157));
    // A size that is too large for octal is written in another way.
    const size = header[124] < 0x80 ? parseInt(text(header.subarray(124, 136)), 8) : Infinity;
    if (type === "L" || type === "K") {
      long[type] = text(await next(size));
      continue;
    }
    const { L: name = text(header.subarray(0, 100)), K: link = text(header.subarray(157, 257)) } =
      long;
    long = {};
    const path = join(folder, name);
    // BSD's tar would put the start of a long name in a field that GNU's does not have.
    if (text(header.subarray(257, 263)) !== "ustar ") {
      throw new UsageError(`cannot read ${folder}: ${NAMES_ARE_BYTES}, and this tar is not GNU's`);
    }
    if (!"0125".includes(type)) throw neitherKind(path);
    const hardLinked = type === "1" ? found.get(relative(link))! : undefined;
    claim(path, hardLinked instanceof Uint8Array ? hardLinked.length : size);
    const contents = hardLinked ??
      (type === "5" ? null : type === "2" ? { link } : await next(size));
    if (name !== "./") found.set(relative(name), contents);
  }
  return found;
}
