// Shows a sysroot's library folders in the machine. Nothing is fetched before it is used: a name
// gets its inode when it is looked up, a file its bytes when it is read, and a page its frame when
// it is touched. A symbolic link stays one, and so leads only to what is in the machine.

import { Directory } from "../kernel/fs/directory.ts";
import type { Inode } from "../kernel/fs/inode.ts";
import { SymbolicLink } from "../kernel/fs/symbolic_link.ts";
import type { Kernel } from "../kernel/kernel.ts";
import { LazyFile } from "./lazy_file.ts";
import { LazyFolder } from "./lazy_folder.ts";

/** All that the machine sees of a sysroot: folders by name, with `true` for a whole one. */
const SHOWN: Selection = { lib: true, lib64: true, usr: { lib: true, lib64: true } };

type Selection = true | { readonly [name: string]: Selection };

/** What has a path in a sysroot. */
export type SysrootEntry =
  | { kind: "folder"; names: readonly string[] }
  /** `read` should give the same array each time, since symbols are remembered by it. */
  | { kind: "file"; size: number; read(): Uint8Array }
  | { kind: "link"; target: string };

/** Where the loader and the shared libraries of dynamically linked programs come from. */
export interface Sysroot {
  /** What messages call it. */
  readonly name: string;
  /** What has an absolute path, with no link followed. It must not change between runs. */
  entry(path: string): SysrootEntry | undefined;
}

/** Hears of each file of a sysroot whose contents a run uses. */
export type LibraryListener = (path: string, bytes: Uint8Array) => void;

/** Adds a sysroot's libraries. The files that the machine has already come first. */
export function mountSysroot(kernel: Kernel, sysroot: Sysroot, onUse?: LibraryListener): void {
  new Mount(kernel, sysroot, onUse).merge(kernel.fs.root, "", SHOWN);
}

class Mount {
  constructor(
    private readonly kernel: Kernel,
    private readonly sysroot: Sysroot,
    private readonly onUse?: LibraryListener,
  ) {}

  /** Gives a folder of the machine's what it lacks of the sysroot's folder at `path`. */
  merge(folder: Directory, path: string, shown: Selection): void {
    const entry = this.sysroot.entry(path || "/");
    if (entry?.kind !== "folder") return;
    for (const name of entry.names) {
      if (shown !== true && !Object.hasOwn(shown, name)) continue;
      const [inside, below] = [`${path}/${name}`, shown === true || shown[name]];
      const present = folder.entries.get(name);
      if (present instanceof Directory) this.merge(present, this.#merged(inside), below);
      else if (!present) this.add(folder, name, inside, below);
    }
  }

  /** Gives a name its inode, unless there is no room for one. */
  add(folder: Directory, name: string, path: string, shown: Selection = true): void {
    const { kernel, sysroot, onUse } = this;
    const entry = sysroot.entry(path);
    const inode = entry && kernel.fs.create({ mode: 0o755 }, ({ number, mode }): Inode => {
      if (entry.kind === "link") return new SymbolicLink({ number, mode: 0o777 }, entry.target);
      if (entry.kind === "folder") {
        return shown === true
          ? new LazyFolder(
            { number, mode },
            entry.names,
            (self, name) => this.add(self, name, `${path}/${name}`),
          )
          : new Directory({ number, mode });
      }
      return new LazyFile(kernel, { number, mode }, entry.size, () => {
        const bytes = entry.read();
        onUse?.(path, bytes);
        return bytes;
      });
    });
    if (!inode) return;
    folder.link(name, inode);
    if (inode instanceof Directory && shown !== true) this.merge(inode, path, shown);
  }

  /** Most distributions have made `/lib` a link to `/usr/lib`. */
  #merged(path: string): string {
    return this.sysroot.entry(path)?.kind === "link" ? `/usr${path}` : path;
  }
}
