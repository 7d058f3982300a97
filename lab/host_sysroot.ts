// A folder of the host's as a sysroot.

import { UsageError } from "../kernel/usage_error.ts";
import { MAX_MEMORY } from "../machine/options.ts";
import type { Sysroot, SysrootEntry } from "../machine/sysroot.ts";

/**
 * The sysroot in a folder of the host's, such as `/usr/riscv64-linux-gnu`. Each file is read when
 * a program first needs it, and then kept. No link inside the folder is ever followed on the host.
 * Throws `UsageError` if there is no such folder.
 */
export function hostSysroot(folder: string): Sysroot {
  const root = reading(folder, () => Deno.realPathSync(folder));
  const entries = new Map([["/", entryAt(root)]]);
  if (entries.get("/")?.kind !== "folder") {
    throw new UsageError(`the sysroot ${folder} is not a folder`);
  }
  const entry = (path: string): SysrootEntry | undefined => {
    let [known, found] = ["", entries.get("/")];
    // Only names that a real folder lists are tried, so neither `..` nor a link can lead out.
    for (const name of path.split("/").filter(Boolean)) {
      if (found?.kind !== "folder") return undefined;
      known += `/${name}`;
      if (!entries.has(known) && found.names.includes(name)) {
        entries.set(known, entryAt(root + known));
      }
      found = entries.get(known);
    }
    return found;
  };
  return { name: folder, entry };
}

/** Devices, pipes, and names that Deno cannot spell are left out. */
function entryAt(path: string): SysrootEntry | undefined {
  const { isSymlink, isDirectory, isFile, size } = reading(path, () => Deno.lstatSync(path));
  if (isSymlink) return { kind: "link", target: reading(path, () => Deno.readLinkSync(path)) };
  if (isDirectory) {
    const names = reading(path, () => [...Deno.readDirSync(path)]).map(({ name }) => name);
    return { kind: "folder", names: names.filter((name) => !name.includes("\ufffd")).sort() };
  }
  if (!isFile || size > MAX_MEMORY) return undefined;
  let bytes: Uint8Array | undefined;
  return { kind: "file", size, read: () => bytes ??= reading(path, () => Deno.readFileSync(path)) };
}

function reading<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const why = error instanceof Deno.errors.NotFound
      ? "no such file or folder"
      : (error as Error).message;
    throw new UsageError(`cannot read ${path}, for the sysroot: ${why}`);
  }
}
